//! Removes lines, then tokens, then bytes, for as long as the failure stays.

use super::mutate::{lines, tokens};

pub fn shrink(mut bytes: Vec<u8>, fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    loop {
        let before = bytes.len();
        for split in [lines, tokens, |bytes: &[u8]| (0..bytes.len()).map(|at| at..at + 1).collect()]
        {
            // Three tokens make an operand with its comma and blank.
            for run in [256, 16, 3, 2, 1] {
                // From the end, so that a removal leaves the remaining ranges as they are.
                for pieces in split(&bytes).chunks(run).rev() {
                    let (start, end) = (pieces[0].start, pieces[pieces.len() - 1].end);
                    let smaller = [&bytes[..start], &bytes[end..]].concat();
                    if fails(&smaller) {
                        bytes = smaller;
                    }
                }
            }
        }
        if bytes.len() == before {
            return bytes;
        }
    }
}

#[test]
fn only_what_the_failure_needs_is_left() {
    let fails = |bytes: &[u8]| bytes.contains(&b'!') && bytes.contains(&b'7');
    assert_eq!(shrink(b"one 172\ntwo\nthree(!, x)\n".to_vec(), fails), b"7!");
}
