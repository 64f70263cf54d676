//! Compressed files and archives.

use std::io::{Cursor, Write};

use qcir_parse::{ErrorKind, ReadError};

const TEXT: &[u8] = b"forall(x)\nexists(y)\noutput(g)\ng = xor(x, y)\n";
const SUFFIXES: [&str; 5] = ["gz", "xz", "lzma", "bz2", "zst"];

fn decode(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    qcir_parse::bytes::decode(bytes, 1 << 20).map(Vec::from)
}

fn packed(suffix: &str, content: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f").with_extension(suffix);
    qbf_output::write_packed(&path, |out| out.write_all(content)).unwrap();
    std::fs::read(path).unwrap()
}

fn archives(files: &[(&str, &[u8])]) -> [Vec<u8>; 2] {
    let (mut tar, mut zip) =
        (tar::Builder::new(Vec::new()), zip::ZipWriter::new(Cursor::new(Vec::new())));
    let (mut header, options) = (tar::Header::new_gnu(), zip::write::SimpleFileOptions::default());
    header.set_entry_type(tar::EntryType::Directory);
    header.set_size(0);
    tar.append_data(&mut header, "folder/", &b""[..]).unwrap();
    zip.add_directory("folder/", options).unwrap();
    for &(name, content) in files {
        header.set_entry_type(tar::EntryType::Regular);
        header.set_size(content.len() as u64);
        tar.append_data(&mut header, name, content).unwrap();
        zip.start_file(name, options).unwrap();
        zip.write_all(content).unwrap();
    }
    [tar.into_inner().unwrap(), zip.finish().unwrap().into_inner()]
}

#[test]
fn whole_streams_are_read_also_in_parts() {
    for suffix in SUFFIXES {
        let whole = packed(suffix, TEXT);
        assert_eq!(decode(&whole).unwrap(), TEXT, "{suffix}");
        let parts = [packed(suffix, &TEXT[..20]), packed(suffix, &TEXT[20..])].concat();
        assert_eq!(decode(&parts).ok().as_deref(), (suffix != "lzma").then_some(TEXT), "{suffix}");
    }
}

#[test]
fn cut_off_streams_and_appended_text_are_refused() {
    for suffix in SUFFIXES {
        let whole = packed(suffix, TEXT);
        for end in 14..whole.len() {
            assert!(decode(&whole[..end]).is_err(), "{suffix} {end}");
        }
        assert!(decode(&[&whole[..], b"h = or()\n"].concat()).is_err(), "{suffix}");
    }
}

#[test]
fn an_archive_must_hold_one_file() {
    let inner = packed("zst", TEXT);
    for archive in archives(&[("folder/._f", b"junk"), ("folder/f", &inner)]) {
        assert_eq!(decode(&packed("bz2", &archive)).unwrap(), TEXT);
    }
    for (files, cause) in [(&[][..], "no file"), (&[("a", TEXT), ("b", TEXT)], "`a` and `b`")] {
        for archive in archives(files) {
            assert!(decode(&archive).unwrap_err().cause().contains(cause));
        }
    }
    let [tar, _] = archives(&[("f", TEXT)]);
    assert!(decode(&tar[..1024 + 20]).unwrap_err().cause().contains("cut off"));
    let nested = (0..5).fold(TEXT.to_vec(), |inner, _| packed("gz", &inner));
    assert!(decode(&nested).unwrap_err().cause().contains("layers"));
}

#[test]
fn a_file_that_unpacks_past_the_limit_is_refused() {
    let long = vec![b' '; 1 + (1 << 20)];
    let compressed = SUFFIXES.map(|suffix| packed(suffix, &long));
    let wide: Vec<u8> = [vec![0xff, 0xfe], vec![0x20; 800_000]].concat();
    for bytes in compressed.into_iter().chain(archives(&[("f", &long)])).chain([wide, long]) {
        assert_eq!(decode(&bytes).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn text_other_than_utf_8_needs_a_byte_order_mark() {
    let little: Vec<u8> = TEXT.iter().flat_map(|&byte| [byte, 0]).collect();
    let big: Vec<u8> = TEXT.iter().flat_map(|&byte| [0, byte]).collect();
    for (mark, text) in [(&b"\xff\xfe"[..], &*little), (b"\xfe\xff", &big), (b"\xef\xbb\xbf", TEXT)]
    {
        assert_eq!(decode(&[mark, text].concat()).unwrap(), TEXT);
    }
    for text in [&*little, &big, b"\xff\xfe\0\0f\0\0\0"] {
        assert!(decode(text).unwrap_err().cause().contains("save it as UTF-8"));
    }
}
