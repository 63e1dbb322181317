/// The LF (last-to-first) mapping of a last column, in the tables that a textbook draws.
///
/// The k-th occurrence of a symbol in the last column is its k-th in the first. So the row that starts
/// one symbol earlier than row `i` is `smaller(column[i]) + ranks()[i]`.
///
/// ```
/// let mapping = alfalfa_bwt::LfMapping::new(b"bcbbaaa");
/// assert_eq!(mapping.previous(), [3, 6, 4, 5, 0, 1, 2]);
/// assert_eq!(mapping.next(), [4, 5, 6, 0, 2, 3, 1]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LfMapping<'a, S> {
    column: &'a [S],
    next: Vec<usize>,
}

impl<'a, S: Ord> LfMapping<'a, S> {
    /// The mapping of a column of any symbols. For an end marker use `Option`, whose `None` sorts first.
    pub fn new(column: &'a [S]) -> Self {
        let mut next: Vec<usize> = (0..column.len()).collect();
        next.sort_by_key(|&row| &column[row]);
        Self { column, next }
    }

    /// For each row, the row that starts one symbol later.
    pub fn next(&self) -> &[usize] {
        &self.next
    }

    /// For each row, the row that starts one symbol earlier: LF itself.
    pub fn previous(&self) -> Vec<usize> {
        let mut previous = vec![0; self.next.len()];
        self.next.iter().enumerate().for_each(|(row, &next)| previous[next] = row);
        previous
    }

    /// For each row, how often its last symbol ends an earlier row.
    pub fn ranks(&self) -> Vec<usize> {
        self.previous()
            .iter()
            .zip(self.column)
            .map(|(row, symbol)| row - self.smaller(symbol))
            .collect()
    }

    /// How many symbols of the column are smaller than `symbol`.
    pub fn smaller(&self, symbol: &S) -> usize {
        self.next.partition_point(|&row| self.column[row] < *symbol)
    }
}
