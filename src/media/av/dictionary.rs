//! FFmpeg's dictionaries, as options and as tags.

use std::ffi::CStr;
use std::ptr;

use super::{c_string, ffi};

/// Keys with values, in order. Values are bytes, since tags need not be UTF-8.
#[derive(Debug, Clone, Default)]
pub struct Dictionary(pub Vec<(String, Vec<u8>)>);

impl Dictionary {
    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.remove(key);
        self.0.push((key.into(), value.to_string().into_bytes()));
    }

    pub fn extend<K: AsRef<str>, V: ToString>(&mut self, pairs: &[(K, V)]) {
        pairs.iter().for_each(|(key, value)| self.set(key.as_ref(), value.to_string()));
    }

    /// Adds `other`'s entries, in place of any with the same keys.
    pub fn merge(&mut self, other: &Self) {
        self.0.retain(|(key, _)| other.get(key).is_none());
        self.0.extend(other.0.iter().cloned());
    }

    pub fn remove(&mut self, key: &str) {
        self.0.retain(|entry| !entry.0.eq_ignore_ascii_case(key));
    }

    pub fn get(&self, key: &str) -> Option<String> {
        let (_, value) = self.0.iter().find(|entry| entry.0.eq_ignore_ascii_case(key))?;
        Some(String::from_utf8_lossy(value).into())
    }

    /// # Safety
    ///
    /// `dictionary` is null or alive.
    pub(super) unsafe fn read(dictionary: *const ffi::AVDictionary) -> Self {
        let mut entries = Vec::new();
        let mut entry = ptr::null();
        // SAFETY: an entry's key and value are terminated strings.
        unsafe {
            loop {
                entry =
                    ffi::av_dict_get(dictionary, c"".as_ptr(), entry, ffi::AV_DICT_IGNORE_SUFFIX);
                let Some(found) = entry.as_ref() else { return Self(entries) };
                entries.push((
                    super::string(found.key),
                    CStr::from_ptr(found.value).to_bytes().into(),
                ));
            }
        }
    }

    /// # Safety
    ///
    /// `dictionary` is null or alive.
    pub(super) unsafe fn write(&self, dictionary: &mut *mut ffi::AVDictionary) {
        for (key, value) in &self.0 {
            // SAFETY: both strings are copied.
            unsafe {
                ffi::av_dict_set(dictionary, c_string(key).as_ptr(), c_string(value).as_ptr(), 0)
            };
        }
    }

    /// Lends the options to a call, and keeps those that it did not take.
    pub(super) fn offer<T>(&mut self, call: impl FnOnce(*mut *mut ffi::AVDictionary) -> T) -> T {
        let mut dictionary = ptr::null_mut();
        // SAFETY: the dictionary is made and freed here, and FFmpeg leaves a valid one in its place.
        unsafe {
            self.write(&mut dictionary);
            let result = call(&mut dictionary);
            *self = Self::read(dictionary);
            ffi::av_dict_free(&mut dictionary);
            result
        }
    }
}
