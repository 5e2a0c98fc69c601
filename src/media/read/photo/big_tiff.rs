//! A BigTIFF's tags, written again as EXIF, which has no form with 64-bit offsets.

use std::io::Cursor;

use exif::experimental::Writer;
use exif::{Context, Field, In, Rational, Value};
use tiff::decoder::{Decoder, IfdDecoder};
use tiff::tags::{ByteOrder, Tag, Type, ValueBuffer};

pub fn is_big(file: &[u8]) -> bool {
    matches!(file, [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..])
}

/// The tags of the first page.
pub fn as_exif(file: &[u8]) -> Option<Vec<u8>> {
    let mut reader = Decoder::new(Cursor::new(file)).ok()?;
    let mut room = file.len() as u64;
    let mut all = fields(reader.image_ifd(), Context::Tiff, &mut room);
    for (tag, context) in [(Tag::ExifDirectory, Context::Exif), (Tag::GpsDirectory, Context::Gps)] {
        let pointer = reader.get_tag(tag).and_then(|value| value.into_ifd_pointer());
        if let Ok(directory) = pointer.and_then(|pointer| reader.read_directory(pointer)) {
            all.extend(fields(reader.read_directory_tags(&directory), context, &mut room));
        }
    }
    let (mut writer, mut bytes) = (Writer::new(), Cursor::new(Vec::new()));
    all.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut bytes, false).ok()?;
    Some(bytes.into_inner())
}

/// `room` counts down the values that the file can hold, since a damaged one may claim any number.
fn fields(mut tags: IfdDecoder, context: Context, room: &mut u64) -> Vec<Field> {
    let counts = Vec::from_iter(tags.directory().iter().map(|(tag, entry)| (tag, entry.count())));
    let field = |(tag, count): (Tag, u64)| {
        *room = room.checked_sub(count)?;
        let mut buffer = ValueBuffer::empty(Type::BYTE);
        tags.find_tag_buf(tag, &mut buffer).ok()?;
        let tag = exif::Tag(context, tag.to_u16());
        Some(Field { tag, ifd_num: In::PRIMARY, value: value(buffer)? })
    };
    counts.into_iter().filter_map(field).collect()
}

/// `None` for the types that no tag of interest has.
fn value(mut buffer: ValueBuffer) -> Option<Value> {
    buffer.set_byte_order(ByteOrder::BigEndian);
    let bytes = buffer.as_bytes();
    let longs = || Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes));
    Some(match buffer.data_type() {
        Type::BYTE | Type::UNDEFINED => Value::Byte(bytes.into()),
        Type::ASCII => Value::Ascii(bytes.split(|&byte| byte == 0).map(Vec::from).collect()),
        Type::SHORT => {
            Value::Short(bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect())
        }
        Type::LONG => Value::Long(longs()),
        Type::RATIONAL => Value::Rational(
            longs().as_chunks().0.iter().map(|&[num, denom]| Rational { num, denom }).collect(),
        ),
        _ => return None,
    })
}
