//! Security descriptors, of which only the access list (the DACL) is used.

use std::ffi::c_void;
use std::fs::File;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::{io, ptr};

use windows_sys::Win32::Foundation::ERROR_INSUFFICIENT_BUFFER;
use windows_sys::Win32::Security::{
    ACL, ACL_REVISION, AddAccessAllowedAce, CreateWellKnownSid, DACL_SECURITY_INFORMATION,
    GetKernelObjectSecurity, GetSecurityDescriptorControl, GetTokenInformation, InitializeAcl,
    InitializeSecurityDescriptor, MakeSelfRelativeSD, SE_DACL_AUTO_INHERIT_REQ,
    SE_DACL_AUTO_INHERITED, SE_DACL_PROTECTED, SECURITY_DESCRIPTOR, SetKernelObjectSecurity,
    SetSecurityDescriptorControl, SetSecurityDescriptorDacl, TOKEN_QUERY, TOKEN_USER, TokenUser,
    WinCreatorOwnerRightsSid,
};
use windows_sys::Win32::Storage::FileSystem::FILE_ALL_ACCESS;
use windows_sys::Win32::System::SystemServices::SECURITY_DESCRIPTOR_REVISION;
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::{check, has_code};

/// A list of two entries fits in this, since an identifier takes at most 68 bytes.
const LIST_ROOM: u32 = 192;
/// So does a descriptor with such a list in this, or any one of its parts.
const ROOM: u32 = 256;

/// A valid descriptor in the self-relative form, which holds no pointers.
pub(super) struct Descriptor(Vec<usize>);

/// At least `len` bytes, aligned for any of the system's structures.
fn buffer(len: u32) -> Vec<usize> {
    vec![0; (len as usize).div_ceil(size_of::<usize>())]
}

impl Descriptor {
    pub(super) fn of(file: &File) -> io::Result<Self> {
        let mut len = ROOM;
        loop {
            let mut words = buffer(len);
            let mut needed = 0;
            // SAFETY: the handle is open, and the buffer has `len` bytes.
            let answer = unsafe {
                GetKernelObjectSecurity(
                    file.as_raw_handle(),
                    DACL_SECURITY_INFORMATION,
                    words.as_mut_ptr().cast(),
                    len,
                    &mut needed,
                )
            };
            match check(answer) {
                Ok(()) => return Self(words).keeping_inheritance(),
                Err(error) if has_code(&error, &[ERROR_INSUFFICIENT_BUFFER]) && needed > len => {
                    len = needed;
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Setting a list drops its mark of following the folder, unless the mark is asked for again.
    fn keeping_inheritance(mut self) -> io::Result<Self> {
        let descriptor = self.0.as_mut_ptr().cast();
        let mut control = 0;
        let mut revision = 0;
        // SAFETY: the descriptor is valid, and the other pointers are to live integers.
        unsafe {
            check(GetSecurityDescriptorControl(descriptor, &mut control, &mut revision))?;
            if control & SE_DACL_AUTO_INHERITED != 0 {
                let request = SE_DACL_AUTO_INHERIT_REQ;
                check(SetSecurityDescriptorControl(descriptor, request, request))?;
            }
        }
        Ok(self)
    }

    /// Lets in only this user and the file's owner, and takes nothing from the folder. The two
    /// differ on a share that knows the user by another account.
    pub(super) fn private() -> io::Result<Self> {
        let user = current_user()?;
        let mut owner = buffer(ROOM);
        let mut list = buffer(ROOM);
        let mut words = buffer(ROOM);
        let mut parts = SECURITY_DESCRIPTOR::default();
        let owner = owner.as_mut_ptr().cast();
        let list = list.as_mut_ptr().cast::<ACL>();
        let parts = (&raw mut parts).cast();
        // SAFETY: each buffer has `ROOM` bytes, lives to the end and is filled before it is read.
        // `user` starts with a `TOKEN_USER`, which points into it.
        unsafe {
            let user = (*user.as_ptr().cast::<TOKEN_USER>()).User.Sid;
            let no_domain = ptr::null_mut();
            check(CreateWellKnownSid(WinCreatorOwnerRightsSid, no_domain, owner, &mut { ROOM }))?;
            check(InitializeAcl(list, LIST_ROOM, ACL_REVISION))?;
            check(AddAccessAllowedAce(list, ACL_REVISION, FILE_ALL_ACCESS, user))?;
            check(AddAccessAllowedAce(list, ACL_REVISION, FILE_ALL_ACCESS, owner))?;
            check(InitializeSecurityDescriptor(parts, SECURITY_DESCRIPTOR_REVISION))?;
            check(SetSecurityDescriptorDacl(parts, true.into(), list, false.into()))?;
            check(SetSecurityDescriptorControl(parts, SE_DACL_PROTECTED, SE_DACL_PROTECTED))?;
            check(MakeSelfRelativeSD(parts, words.as_mut_ptr().cast(), &mut { ROOM }))?;
        }
        Ok(Self(words))
    }

    /// For calls that only read it.
    pub(super) fn as_ptr(&self) -> *mut c_void {
        self.0.as_ptr().cast_mut().cast()
    }

    /// Sets exactly this list. `SetSecurityInfo` would add what the folder hands down.
    pub(super) fn apply_to(&self, file: &File) -> io::Result<()> {
        // SAFETY: the handle is open and the descriptor is valid.
        check(unsafe {
            SetKernelObjectSecurity(file.as_raw_handle(), DACL_SECURITY_INFORMATION, self.as_ptr())
        })
    }
}

/// A buffer that starts with a `TOKEN_USER`.
fn current_user() -> io::Result<Vec<usize>> {
    let mut token = ptr::null_mut();
    let mut user = buffer(ROOM);
    // SAFETY: the token is new and gets one owner, and the buffer has `ROOM` bytes.
    unsafe {
        check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let token = OwnedHandle::from_raw_handle(token);
        let answer = user.as_mut_ptr().cast();
        check(GetTokenInformation(token.as_raw_handle(), TokenUser, answer, ROOM, &mut 0))?;
    }
    Ok(user)
}
