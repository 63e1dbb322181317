//! The calls that the tests need and the standard library lacks.
#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::process::Child;
use std::{mem, ptr, slice};

use windows_sys::Win32::Foundation::{CloseHandle, FARPROC, HANDLE, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertSecurityDescriptorToStringSecurityDescriptorW,
    ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{DACL_SECURITY_INFORMATION, GetFileSecurityW, SetFileSecurityW};
use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_READONLY, SetFileAttributesW};
use windows_sys::Win32::System::Console::{
    COORD, GenerateConsoleCtrlEvent, ReadConsoleOutputCharacterW, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::Win32::System::Threading::{CreateRemoteThread, LPTHREAD_START_ROUTINE};
use windows_sys::core::BOOL;

#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtSuspendProcess(process: HANDLE) -> i32;
    fn NtResumeProcess(process: HANDLE) -> i32;
}

/// While it lives, the child does not run.
pub(crate) struct Frozen<'a>(&'a Child);

impl<'a> Frozen<'a> {
    pub(crate) fn new(child: &'a Child) -> Self {
        // SAFETY: the handle is open.
        assert_eq!(unsafe { NtSuspendProcess(child.as_raw_handle()) }, 0);
        Self(child)
    }
}

impl Drop for Frozen<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is open.
        unsafe { NtResumeProcess(self.0.as_raw_handle()) };
    }
}

fn wide(text: impl AsRef<OsStr>) -> Vec<u16> {
    text.as_ref().encode_wide().chain([0]).collect()
}

#[track_caller]
fn check(answer: BOOL) {
    assert_ne!(answer, 0, "{}", std::io::Error::last_os_error());
}

pub(crate) fn add_flag(path: &Path, flag: u32) {
    let flags = fs::metadata(path).unwrap().file_attributes() | flag;
    // SAFETY: the name ends in NUL.
    check(unsafe { SetFileAttributesW(wide(path).as_ptr(), flags) });
}

pub(crate) fn make_read_only(path: &Path) {
    add_flag(path, FILE_ATTRIBUTE_READONLY);
}

/// In the text form called SDDL.
pub(crate) fn access_list(path: &Path) -> String {
    let mut descriptor = [0_u64; 512];
    let len = size_of_val(&descriptor) as u32;
    let descriptor = descriptor.as_mut_ptr().cast();
    let mut text = ptr::null_mut();
    let mut text_len = 0;
    let part = DACL_SECURITY_INFORMATION;
    // SAFETY: the buffer has `len` bytes, and the text has `text_len` units until it is freed.
    unsafe {
        check(GetFileSecurityW(wide(path).as_ptr(), part, descriptor, len, &mut 0));
        check(ConvertSecurityDescriptorToStringSecurityDescriptorW(
            descriptor,
            SDDL_REVISION_1,
            part,
            &mut text,
            &mut text_len,
        ));
        let list = String::from_utf16_lossy(slice::from_raw_parts(text, text_len as usize));
        LocalFree(text.cast());
        list.trim_end_matches('\0').to_owned()
    }
}

pub(crate) fn set_access_list(path: &Path, list: &str) {
    let mut descriptor = ptr::null_mut();
    // SAFETY: both texts end in NUL, and the descriptor is valid until it is freed.
    unsafe {
        check(ConvertStringSecurityDescriptorToSecurityDescriptorW(
            wide(list).as_ptr(),
            SDDL_REVISION_1,
            &mut descriptor,
            ptr::null_mut(),
        ));
        check(SetFileSecurityW(wide(path).as_ptr(), DACL_SECURITY_INFORMATION, descriptor));
        LocalFree(descriptor);
    }
}

/// Children inherit this.
pub(crate) fn ignore_ctrl_c(is_ignored: bool) {
    // SAFETY: with no handler it only sets a flag.
    check(unsafe { SetConsoleCtrlHandler(None, is_ignored.into()) });
}

/// Sends it to every process on this console. This one survives it.
pub(crate) fn send_to_console(event: u32) {
    extern "system" fn survive(_: u32) -> BOOL {
        true.into()
    }
    // SAFETY: the handler lives as long as the process.
    unsafe {
        check(SetConsoleCtrlHandler(Some(survive), true.into()));
        check(GenerateConsoleCtrlEvent(event, 0));
    }
}

/// Delivers an event as a console does: by a new thread in the child, which starts at `CtrlRoutine`.
/// No call asks a console for a close event, and Wine's sends only Ctrl-C.
pub(crate) fn deliver(child: &Child, event: u32) {
    // SAFETY: the routine is a thread's start, and has the same address in every process.
    unsafe {
        let library = GetModuleHandleW(wide("kernelbase").as_ptr());
        let routine = GetProcAddress(library, c"CtrlRoutine".as_ptr().cast());
        assert!(routine.is_some());
        let start = mem::transmute::<FARPROC, LPTHREAD_START_ROUTINE>(routine);
        let event = ptr::without_provenance(event as usize);
        let process = child.as_raw_handle();
        let thread = CreateRemoteThread(process, ptr::null(), 0, start, event, 0, ptr::null_mut());
        check(CloseHandle(thread));
    }
}

pub(crate) fn first_line_of(screen: &File) -> String {
    let mut line = [0; 40];
    let start = COORD { X: 0, Y: 0 };
    let len = line.len() as u32;
    // SAFETY: the handle is open, and the buffer has `len` units.
    check(unsafe {
        ReadConsoleOutputCharacterW(screen.as_raw_handle(), line.as_mut_ptr(), len, start, &mut 0)
    });
    String::from_utf16_lossy(&line).trim_end().to_owned()
}
