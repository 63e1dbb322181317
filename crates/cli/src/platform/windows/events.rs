//! Ctrl-C, Ctrl-Break and the closing of the console. Windows runs the handler on a new thread.

use std::sync::Once;

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{CTRL_LOGOFF_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

use super::stop::Hold;

/// From here on, these events remove the unfinished output. Ctrl-C stays ignored if it was.
pub(crate) fn catch_signals() {
    static CAUGHT: Once = Once::new();
    // SAFETY: the handler is a function, which lives as long as the process.
    CAUGHT.call_once(|| unsafe {
        SetConsoleCtrlHandler(Some(on_event), true.into());
    });
}

extern "system" fn on_event(event: u32) -> BOOL {
    // Only services hear of a log-off, and they outlive it.
    if event == CTRL_LOGOFF_EVENT {
        return false.into();
    }
    // By this status cmd.exe knows to offer to end a batch file.
    Hold::take_for_stop().exit("alfalfa: interrupted\n", STATUS_CONTROL_C_EXIT.cast_unsigned())
}
