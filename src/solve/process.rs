//! How the process takes signals and memory.

use sif_model::Cancel;

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// The signal that ends the process at once. Not the second, since `timeout` signals both a process and its group.
const LAST_SIGNAL: usize = 3;

/// Makes Ctrl-C, a request to terminate and a hang-up raise `cancel`. One that is ignored, as under `nohup`, stays so.
#[cfg(unix)]
pub(super) fn cancel_on_interrupt(cancel: &Cancel) {
    use std::sync::atomic::{AtomicUsize, Ordering};

    static COUNT: AtomicUsize = AtomicUsize::new(0);
    for signal in
        [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal))
    {
        let cancel = cancel.clone();
        let handler = move || {
            if COUNT.fetch_add(1, Ordering::Relaxed) + 1 >= LAST_SIGNAL {
                // SAFETY: `_exit` may be called at any time.
                unsafe { libc::_exit(INTERRUPTED) };
            }
            cancel.cancel();
        };
        // SAFETY: the handler only changes atomics or exits, as a signal handler may.
        let _ = unsafe { signal_hook_registry::register(signal, handler) };
    }
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(super) fn cancel_on_interrupt(cancel: &Cancel) {
    let (cancel, mut count) = (cancel.clone(), 0);
    // Without a handler, Ctrl-C still ends the process, and files are still whole.
    let _ = ctrlc::set_handler(move || {
        count += 1;
        if count >= LAST_SIGNAL {
            std::process::exit(INTERRUPTED);
        }
        cancel.cancel();
    });
}

/// Makes the allocator keep what is freed. A page that goes back to the system is slow to get again.
pub(super) fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, bytes) in
        [(libc::M_MMAP_THRESHOLD, 32 << 20), (libc::M_TRIM_THRESHOLD, 256 << 20), (libc::M_TOP_PAD, 4 << 20)]
    {
        // SAFETY: these settings only tune the allocator, and no other thread runs yet.
        unsafe { libc::mallopt(setting, bytes) };
    }
}
