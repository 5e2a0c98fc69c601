//! kuwahara as a frei0r filter. This file is the C interface of frei0r 1.2, and has all the `unsafe`.
//!
//! It is written out because the `frei0r-rs` crate does not catch panics, which would end the host.

mod clock;
mod effect;
mod padding;
mod parameters;

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use effect::Effect;
use parameters::{PARAMETERS, Value};

const PLUGIN_TYPE_FILTER: c_int = 0;
const COLOR_MODEL_RGBA8888: c_int = 1;
const PARAM_BOOL: c_int = 0;
const PARAM_DOUBLE: c_int = 1;
const PARAM_STRING: c_int = 4;

/// frei0r's `f0r_plugin_info_t`.
#[repr(C)]
pub struct PluginInfo {
    name: *const c_char,
    author: *const c_char,
    plugin_type: c_int,
    color_model: c_int,
    frei0r_version: c_int,
    major_version: c_int,
    minor_version: c_int,
    num_params: c_int,
    explanation: *const c_char,
}

/// frei0r's `f0r_param_info_t`.
#[repr(C)]
pub struct ParamInfo {
    name: *const c_char,
    kind: c_int,
    explanation: *const c_char,
}

/// Hosts promise one thread to an instance, but MLT breaks that when it is told to use slices.
pub struct Instance(Mutex<Effect>);

/// Runs `work` on an instance's effect, and lets no panic out.
///
/// # Safety
///
/// `instance` is null, or is from [`f0r_construct`] and not yet destroyed.
unsafe fn with_effect(instance: *mut Instance, work: impl FnOnce(&mut Effect)) {
    // SAFETY: as promised.
    let Some(Instance(effect)) = (unsafe { instance.as_ref() }) else { return };
    let locked = || work(&mut effect.lock().unwrap_or_else(PoisonError::into_inner));
    let _ = catch_unwind(AssertUnwindSafe(locked));
}

/// Nothing is shared between instances, so there is nothing to set up.
#[unsafe(no_mangle)]
pub extern "C" fn f0r_init() -> c_int {
    1
}

/// Nor is there anything to take down.
#[unsafe(no_mangle)]
pub extern "C" fn f0r_deinit() {}

/// Describes the plugin.
///
/// # Safety
///
/// `info` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_get_plugin_info(info: *mut PluginInfo) {
    let own = PluginInfo {
        name: c"Kuwahara watercolor".as_ptr(),
        author: c"kuwahara".as_ptr(),
        plugin_type: PLUGIN_TYPE_FILTER,
        color_model: COLOR_MODEL_RGBA8888,
        frei0r_version: 1,
        major_version: env!("CARGO_PKG_VERSION_MAJOR").parse().unwrap_or(0),
        minor_version: env!("CARGO_PKG_VERSION_MINOR").parse().unwrap_or(0),
        num_params: PARAMETERS.len() as c_int,
        explanation: c"A moving watercolor, whose paint travels with the scene".as_ptr(),
    };
    // SAFETY: as promised.
    unsafe { info.write(own) };
}

/// Describes a parameter.
///
/// # Safety
///
/// `info` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_get_param_info(info: *mut ParamInfo, index: c_int) {
    let Some(parameter) = PARAMETERS.get(index as usize) else { return };
    let kind = match parameter.default {
        Value::Switch(_) => PARAM_BOOL,
        Value::Number(_) => PARAM_DOUBLE,
        Value::Text(_) => PARAM_STRING,
    };
    let (name, explanation) = (parameter.name.as_ptr(), parameter.help.as_ptr());
    // SAFETY: as promised.
    unsafe { info.write(ParamInfo { name, kind, explanation }) };
}

/// Makes an instance for frames of any size, or returns null if they are empty or too large.
#[unsafe(no_mangle)]
pub extern "C" fn f0r_construct(width: c_uint, height: c_uint) -> *mut Instance {
    let effect = catch_unwind(|| Effect::new(width as usize, height as usize)).ok().flatten();
    effect.map_or(std::ptr::null_mut(), |own| Box::into_raw(Box::new(Instance(Mutex::new(own)))))
}

/// Frees an instance.
///
/// # Safety
///
/// `instance` is null or from [`f0r_construct`], and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_destruct(instance: *mut Instance) {
    if !instance.is_null() {
        // SAFETY: as promised.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(unsafe { Box::from_raw(instance) })));
    }
}

/// Sets a parameter.
///
/// # Safety
///
/// `instance` is live. `param` points to a double or, for a text, to a pointer to a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_set_param_value(
    instance: *mut Instance,
    param: *mut c_void,
    index: c_int,
) {
    let Some(parameter) = PARAMETERS.get(index as usize).filter(|_| !param.is_null()) else {
        return;
    };
    // SAFETY: as promised.
    unsafe {
        with_effect(instance, |effect| {
            let value = match parameter.default {
                Value::Switch(_) => Value::Switch(*param.cast::<f64>() >= 0.5),
                Value::Number(_) => Value::Number(*param.cast()),
                Value::Text(_) => match *param.cast::<*const c_char>() {
                    text if text.is_null() => parameter.default.clone(),
                    text => Value::Text(CStr::from_ptr(text).to_owned().into()),
                },
            };
            effect.values.set(index as usize, value);
        });
    }
}

/// Reads a parameter. A text stays valid until the parameter changes.
///
/// # Safety
///
/// `instance` is live. `param` has room for a double or, for a text, for a pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_get_param_value(
    instance: *mut Instance,
    param: *mut c_void,
    index: c_int,
) {
    // SAFETY: as promised.
    unsafe {
        with_effect(instance, |effect| {
            match effect.values.get(index as usize).filter(|_| !param.is_null()) {
                Some(&Value::Switch(on)) => param.cast::<f64>().write(on.into()),
                Some(&Value::Number(number)) => param.cast::<f64>().write(number),
                Some(Value::Text(text)) => param.cast::<*const c_char>().write(text.as_ptr()),
                None => {}
            }
        });
    }
}

/// Paints a frame.
///
/// # Safety
///
/// `instance` is live. Each frame has the instance's size; they may be the same memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_update(
    instance: *mut Instance,
    time: f64,
    inframe: *const u32,
    outframe: *mut u32,
) {
    if inframe.is_null() || outframe.is_null() {
        return;
    }
    // SAFETY: as promised. The input is no longer borrowed when the output is written.
    unsafe {
        with_effect(instance, |effect| {
            let input = std::slice::from_raw_parts(inframe.cast(), effect.frame_bytes());
            let painting = effect.paint(time, input);
            outframe.cast::<u8>().copy_from_nonoverlapping(painting.as_ptr(), painting.len());
        });
    }
}
