//! Pairs the tokens of the input with those of the output.
//!
//! It is the greedy search of Myers, "An O(ND) difference algorithm and its variations",
//! Algorithmica 1, 1986. After a bounded number of differences it settles for the path that has
//! come furthest and starts afresh, so the time stays linear however much a formatter changes.

/// How many tokens a path may pass over before it is settled.
const MOST_DIFFERENCES: usize = 100;

/// A way through both rows: one token passed over, and then as many pairs as there are.
#[derive(Clone, Copy)]
struct Path {
    /// The places in the input and in the output after its last pair.
    end: (usize, usize),
    /// How many pairs lead up to there.
    pairs: usize,
    previous: Option<usize>,
}

/// The places of tokens that are the same in both, ascending in both.
pub(super) fn pairs(input: &[&str], output: &[&str]) -> Vec<(usize, usize)> {
    let (mut pairs, mut at) = (Vec::new(), (0, 0));
    while at.0 < input.len() && at.1 < output.len() {
        let (paths, best) = search(input, output, at);
        let steps = std::iter::successors(Some(paths[best]), |path| Some(paths[path.previous?]));
        for Path { end, pairs: count, .. } in Vec::from_iter(steps).into_iter().rev() {
            pairs.extend((end.0 - count..end.0).zip(end.1 - count..));
        }
        at = paths[best].end;
    }
    pairs
}

/// All paths from `start` that were tried, and the place among them of the one that came furthest.
fn search(input: &[&str], output: &[&str], start: (usize, usize)) -> (Vec<Path>, usize) {
    let follow = |from: (usize, usize), previous| {
        let rest = input.iter().skip(from.0).zip(output.iter().skip(from.1));
        // A formatter may change the case of keywords.
        let pairs = rest.take_while(|(read, written)| read.eq_ignore_ascii_case(written)).count();
        Path { end: (from.0 + pairs, from.1 + pairs), pairs, previous }
    };
    let progress = |path: &Path| path.end.0.min(input.len()) + path.end.1.min(output.len());
    let mut paths = vec![follow(start, None)];
    // The paths with the most differences. The n-th has passed over n tokens of the input.
    let mut front = 0..1;
    for _ in 0..MOST_DIFFERENCES {
        if paths[front.clone()].iter().any(|path| progress(path) == input.len() + output.len()) {
            break;
        }
        for place in front.start..=front.end {
            let dropped = (place > front.start).then(|| {
                let (read, written) = paths[place - 1].end;
                ((read + 1, written), place - 1)
            });
            let added = (place < front.end).then(|| {
                let (read, written) = paths[place].end;
                ((read, written + 1), place)
            });
            paths.extend(dropped.max(added).map(|(from, previous)| follow(from, Some(previous))));
        }
        front = front.end..paths.len();
    }
    let best = front.max_by_key(|&place| progress(&paths[place])).unwrap_or(0);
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
