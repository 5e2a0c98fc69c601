//! Failures and delays that the tests ask for. Only the feature `test-faults` has them.
//!
//! `KUWAHARA_TEST_FAULT` is `STAGE:ACTION:NUMBER`.

use std::sync::LazyLock;
use std::time::Duration;

use crate::error::{Error, Result};

static FAULT: LazyLock<Option<(String, String, u64)>> = LazyLock::new(|| {
    let text = std::env::var("KUWAHARA_TEST_FAULT").ok()?;
    let [stage, action, number] = text.split(':').collect::<Vec<_>>()[..] else { return None };
    Some((stage.into(), action.into(), number.parse().ok()?))
});

pub fn reach(stage: &str, frame: u64) -> Result<()> {
    if !cfg!(feature = "test-faults") {
        return Ok(());
    }
    let Some((_, action, number)) = FAULT.as_ref().filter(|fault| fault.0 == stage) else {
        return Ok(());
    };
    match &**action {
        "sleep" => std::thread::sleep(Duration::from_millis(*number)),
        "stumble" if frame.is_multiple_of(5) => std::thread::sleep(Duration::from_millis(*number)),
        "hang" if frame == *number => std::thread::sleep(Duration::MAX),
        "fail" if frame == *number => {
            return Err(Error::Failed(format!("{stage} was told to fail")));
        }
        "panic" if frame == *number => panic!("{stage} was told to panic"),
        "crash" if frame == *number => std::process::abort(),
        _ => {}
    }
    Ok(())
}
