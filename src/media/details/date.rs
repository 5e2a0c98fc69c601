//! Dates as EXIF and ISO 8601 write them.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Date {
    /// The year, month, day, hour, minute and second where the picture was taken.
    local: [u16; 6],
    /// Such as `+02:00`.
    pub zone: Option<String>,
}

impl Date {
    /// Reads `2020:05:06 07:08:09` or `2020-05-06T07:08:09.5+02:00`. The time may be left out.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (day, time) = text.split_once([' ', 'T']).unwrap_or((text, "0"));
        let (time, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        let numbers = day.split([':', '-']).chain(time.split('.').next()?.split(':'));
        let mut local = [0; 6];
        for (place, number) in local.iter_mut().zip(numbers) {
            *place = number.trim().parse().ok()?;
        }
        let limits = [1..=9999, 1..=12, 1..=31, 0..=23, 0..=59, 0..=60];
        let is_real = limits.iter().zip(&local).all(|(limit, number)| limit.contains(number));
        is_real.then(|| Self { local, zone: parse_zone(zone) })
    }

    pub fn as_exif(&self) -> String {
        let [year, month, day, hour, minute, second] = self.local;
        format!("{year:04}:{month:02}:{day:02} {hour:02}:{minute:02}:{second:02}")
    }

    pub fn as_iso(&self) -> String {
        let local = self.as_exif().replacen(':', "-", 2).replace(' ', "T");
        local + self.zone.as_deref().unwrap_or_default()
    }
}

fn parse_zone(text: &str) -> Option<String> {
    if text == "Z" {
        return Some("+00:00".into());
    }
    let (sign, digits) = text.split_at_checked(1)?;
    let digits = format!("{:0<4}", digits.trim().replace(':', ""));
    let is_zone = digits.len() == 4 && digits.bytes().all(|digit| digit.is_ascii_digit());
    is_zone.then(|| format!("{sign}{}:{}", &digits[..2], &digits[2..]))
}
