//! Pairs the tokens of the input with those of the output.
//!
//! It is the greedy search of Myers, "An O(ND) difference algorithm and its variations",
//! Algorithmica 1, 1986. After a bounded number of differences it settles for the path that has
//! come furthest and starts afresh, so the time stays linear however much a formatter changes.

/// How many tokens a path may pass over before it is settled.
const MOST_DIFFERENCES: usize = 100;

/// How many tokens of each row lie behind.
#[derive(Clone, Copy, Default)]
struct Place {
    read: usize,
    written: usize,
}

/// A way through both rows: one token passed over, and then as many pairs as there are.
#[derive(Clone, Copy)]
struct Path {
    /// The place after its last pair.
    end: Place,
    /// How many pairs lead up to there.
    pairs: usize,
    previous: Option<usize>,
}

/// The places of tokens that are the same in both, ascending in both.
pub(super) fn pairs(input: &[&str], output: &[&str]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let mut at = Place::default();
    while at.read < input.len() && at.written < output.len() {
        let (paths, best) = search(input, output, at);
        let backwards = std::iter::successors(Some(paths[best]), |it| Some(paths[it.previous?]));
        for Path { end, pairs: count, .. } in backwards.collect::<Vec<_>>().into_iter().rev() {
            pairs.extend((1..=count).rev().map(|back| (end.read - back, end.written - back)));
        }
        at = paths[best].end;
    }
    pairs
}

/// All paths from `start` that were tried, and the index of the one that came furthest.
fn search(input: &[&str], output: &[&str], start: Place) -> (Vec<Path>, usize) {
    let follow = |from: Place, previous| {
        let rest = input.iter().skip(from.read).zip(output.iter().skip(from.written));
        // A formatter may change the case of keywords.
        let pairs = rest.take_while(|(read, written)| read.eq_ignore_ascii_case(written)).count();
        let end = Place { read: from.read + pairs, written: from.written + pairs };
        Path { end, pairs, previous }
    };
    let progress =
        |path: &Path| path.end.read.min(input.len()) + path.end.written.min(output.len());
    let mut paths = vec![follow(start, None)];
    // The paths with the most differences. The n-th has passed over n tokens of the input.
    let mut front = 0..1;
    for _ in 0..MOST_DIFFERENCES {
        if paths[front.clone()].iter().any(|path| progress(path) == input.len() + output.len()) {
            break;
        }
        // The next n-th is the n-th with a token of the output passed over, or the one before it
        // with a token of the input passed over: whichever is further.
        for index in front.start..=front.end {
            let has_own = index < front.end;
            let has_earlier = index > front.start;
            let passes_output =
                has_own && (!has_earlier || paths[index].end.read > paths[index - 1].end.read);
            let previous = if passes_output { index } else { index - 1 };
            let mut from = paths[previous].end;
            if passes_output {
                from.written += 1;
            } else {
                from.read += 1;
            }
            paths.push(follow(from, Some(previous)));
        }
        front = front.end..paths.len();
    }
    let best = front.max_by_key(|&index| progress(&paths[index])).unwrap_or(0);
    (paths, best)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The length of the longest common subsequence, by the textbook's table.
    fn longest(a: &[&str], b: &[&str]) -> usize {
        let mut row = vec![0; b.len() + 1];
        for x in a {
            let above = row.clone();
            for (j, y) in b.iter().enumerate() {
                row[j + 1] = if x == y { above[j] + 1 } else { row[j].max(above[j + 1]) };
            }
        }
        row[b.len()]
    }

    #[test]
    fn pairs_are_true_and_as_many_as_possible() {
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(3));
        for round in 0..500 {
            let most = if round % 50 == 0 { 600 } else { MOST_DIFFERENCES / 2 };
            let mut row =
                || Vec::from_iter((0..rng.usize(..most)).map(|_| ["a", "b", ";"][rng.usize(..3)]));
            let (input, output) = (row(), row());
            let found = pairs(&input, &output);
            assert!(found.iter().all(|&(read, written)| input[read] == output[written]));
            assert!(found.windows(2).all(|two| two[0].0 < two[1].0 && two[0].1 < two[1].1));
            if input.len() + output.len() <= MOST_DIFFERENCES {
                assert_eq!(found.len(), longest(&input, &output), "{input:?} {output:?}");
            }
        }
    }
}
