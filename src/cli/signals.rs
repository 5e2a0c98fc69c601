//! The first Ctrl-C, SIGTERM or SIGHUP cancels the work; a second Ctrl-C or SIGTERM ends the process at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use kuwahara::{Cancel, Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Two signals this close together are one: `timeout` and some shells signal both a process and
/// its group.
const ECHO: Duration = Duration::from_millis(30);

pub fn listen(cancel: &Cancel) -> Result<()> {
    let armed = Arc::new(AtomicBool::new(false));
    let cancel = cancel.clone();
    let register = || {
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_shutdown(signal, 128 + signal, armed.clone())?;
            flag::register_usize(signal, RECEIVED.clone(), signal as usize)?;
        }
        // A terminal that closes may send this twice, so it never ends the process at once.
        #[cfg(unix)]
        if !is_ignored(libc::SIGHUP) {
            flag::register_usize(libc::SIGHUP, RECEIVED.clone(), libc::SIGHUP as usize)?;
        }
        // A limit on file size then fails the write, instead of killing the process.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        std::thread::Builder::new().name("signals".into()).spawn(move || {
            while RECEIVED.load(Ordering::Relaxed) == 0 {
                std::thread::sleep(ECHO);
            }
            cancel.cancel();
            std::thread::sleep(ECHO);
            armed.store(true, Ordering::Relaxed);
        })
    };
    register()
        .map(drop)
        .map_err(|error| Error::Failed(format!("cannot listen for signals: {error}")))
}

/// As under `nohup`.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: an action may start as zeros, and with no new one this only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// The exit code for interrupted work. Closing the window counts as Ctrl-C.
pub fn exit_code() -> u8 {
    match RECEIVED.load(Ordering::Relaxed) as u8 {
        0 => 128 + SIGINT as u8,
        signal => 128 + signal,
    }
}
