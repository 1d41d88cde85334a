//! Sorting for short lists. Each use of the standard library's sorts adds about 5 KB to the wasm module.

/// Sorts by insertion, which is stable, and quick up to a few dozen items.
#[inline]
pub fn sort_few<T: Copy, K: PartialOrd>(items: &mut [T], key: impl Fn(T) -> K) {
    for next in 1..items.len() {
        let (item, mut at) = (items[next], next);
        while at > 0 && key(item) < key(items[at - 1]) {
            items[at] = items[at - 1];
            at -= 1;
        }
        items[at] = item;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn it_agrees_with_the_standard_stable_sort(mut items in prop::collection::vec((0..6u8, any::<u8>()), 0..30)) {
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::sort_few(&mut items, |item| item.0);
            prop_assert_eq!(items, expected);
        }
    }
}
