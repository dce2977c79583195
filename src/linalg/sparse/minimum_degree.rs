//! A fill-reducing order by approximate minimum degree (Amestoy, Davis and Duff, 1996).
//!
//! An eliminated node becomes a clique that stands for the fill among its neighbours, and nodes
//! with the same neighbours are merged. A band gets next to no fill, in linear time.

use alloc::vec::Vec;
use core::ops::Range;

use super::memory::{collected, extend, filled};
use super::pattern::Pattern;
use crate::error::Cause;
use crate::linalg::sparse_lu::NONE;

#[derive(Clone)]
pub struct Ordering {
    /// The `(row, column)` of each pivot; none if the figures below are only predicted.
    pub pivots: Vec<(u32, u32)>,
    /// A bound on the entries of L and U with these pivots.
    pub entries: usize,
    /// The multiplications of that factorisation.
    pub work: u64,
}

/// A row or a column with more entries than this counts as dense.
pub fn crowded(size: usize) -> usize {
    16.max(10 * size.isqrt())
}

/// Orders the columns of a pattern, given the pivot row of each.
pub fn order(pattern: &Pattern, row_of: &[u32]) -> Result<Ordering, Cause> {
    let size = pattern.size();
    let mut column_of = filled(size, 0)?;
    row_of.iter().enumerate().for_each(|(column, &row)| column_of[row as usize] = column);
    let edges = pattern.positions().map(|(row, column)| (column_of[row], column));
    let edges = edges.filter(|(i, j)| i != j).flat_map(|(i, j)| [(i, j), (j, i)]);
    let mut graph = Graph::new(&Pattern::new(size, edges)?)?;
    let postponed = size - graph.remaining;
    let (mut entries, mut work) = (0_usize, 0_u64);
    let mut count = |pivots: usize, others: usize| {
        for below in others..others + pivots {
            entries = entries.saturating_add(2 * below + 1);
            work = work.saturating_add((below as u64).pow(2));
        }
    };
    let mut pivots = Vec::new();
    while let Some(pivot) = graph.take_lowest() {
        graph.eliminate(pivot)?;
        count(graph.nodes[pivot].weight, graph.nodes[pivot].degree + postponed);
        extend(&mut pivots, [pivot])?;
    }
    count(postponed, 0);
    let columns = graph.postorder(&pivots)?.into_iter();
    let pivots = collected(columns.map(|column| (row_of[column as usize], column)))?;
    Ok(Ordering { pivots, entries, work })
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Variable,
    Clique,
    /// Part of the clique `parent`.
    Absorbed,
    /// Eliminated along with another variable.
    Merged,
    /// So well connected that it is left for last.
    Postponed,
}

#[derive(Clone)]
struct Node {
    state: State,
    /// In the pool: a variable's cliques and variables, or a clique's variables.
    list: Range<usize>,
    /// The variables merged into this one, itself included.
    weight: usize,
    /// A bound on the weight of a variable's neighbours, or the weight of a clique's variables.
    degree: usize,
    /// The pivot during which this node was last met.
    met_by: usize,
    /// The weight of a clique outside the newest one, or the sum of a variable's list.
    scratch: usize,
    parent: u32,
    /// The neighbours in the list of variables of one degree.
    previous: u32,
    next: u32,
    /// The next in a ring of merged variables.
    twin: u32,
}

struct Graph {
    nodes: Vec<Node>,
    pool: Vec<u32>,
    first_of_degree: Vec<u32>,
    lowest: usize,
    remaining: usize,
}

impl Graph {
    /// `adjacency` is symmetric, with an empty diagonal.
    fn new(adjacency: &Pattern) -> Result<Self, Cause> {
        let size = adjacency.size();
        let crowded = crowded(size);
        let nodes = (0..size).map(|i| Node {
            state: if adjacency.rows(i).len() > crowded {
                State::Postponed
            } else {
                State::Variable
            },
            list: adjacency.slots(i),
            weight: 1,
            degree: adjacency.rows(i).len(),
            met_by: usize::MAX,
            scratch: 0,
            parent: NONE,
            previous: NONE,
            next: NONE,
            twin: i as u32,
        });
        let mut graph = Self {
            nodes: collected(nodes)?,
            pool: collected(adjacency.positions().map(|(row, _)| row as u32))?,
            first_of_degree: filled(size + 1, NONE)?,
            lowest: 0,
            remaining: 0,
        };
        for i in (0..size).rev() {
            if graph.nodes[i].state == State::Variable {
                graph.remaining += 1;
                graph.enlist(i);
            }
        }
        Ok(graph)
    }

    fn enlist(&mut self, i: usize) {
        let degree = self.nodes[i].degree;
        let next = core::mem::replace(&mut self.first_of_degree[degree], i as u32);
        (self.nodes[i].previous, self.nodes[i].next) = (NONE, next);
        if let Some(next) = self.nodes.get_mut(next as usize) {
            next.previous = i as u32;
        }
        self.lowest = self.lowest.min(degree);
    }

    fn delist(&mut self, i: usize) {
        let Node { previous, next, degree, .. } = self.nodes[i];
        match self.nodes.get_mut(previous as usize) {
            Some(previous) => previous.next = next,
            None => self.first_of_degree[degree] = next,
        }
        if let Some(next) = self.nodes.get_mut(next as usize) {
            next.previous = previous;
        }
    }

    fn take_lowest(&mut self) -> Option<usize> {
        self.lowest += self.first_of_degree[self.lowest..].iter().position(|&i| i != NONE)?;
        let pivot = self.first_of_degree[self.lowest] as usize;
        self.delist(pivot);
        Some(pivot)
    }

    fn eliminate(&mut self, pivot: usize) -> Result<(), Cause> {
        self.remaining -= self.nodes[pivot].weight;
        let members = self.form_clique(pivot)?;
        for at in members.clone() {
            self.measure_overlaps(self.pool[at] as usize, pivot);
        }
        for at in members.clone() {
            self.update(self.pool[at] as usize, pivot);
        }
        self.merge_twins(members.clone());
        for at in members {
            if self.nodes[self.pool[at] as usize].state == State::Variable {
                self.enlist(self.pool[at] as usize);
            }
        }
        Ok(())
    }

    /// Turns the pivot into the clique of all variables that it reaches.
    fn form_clique(&mut self, pivot: usize) -> Result<Range<usize>, Cause> {
        let (start, mut weight) = (self.pool.len(), 0);
        self.nodes[pivot].state = State::Clique;
        for at in self.nodes[pivot].list.clone() {
            let neighbour = &mut self.nodes[self.pool[at] as usize];
            let mut reached = at..at + 1;
            if neighbour.state == State::Clique {
                (neighbour.state, neighbour.parent) = (State::Absorbed, pivot as u32);
                reached = neighbour.list.clone();
            }
            for at in reached {
                let i = self.pool[at];
                let node = &mut self.nodes[i as usize];
                if node.state == State::Variable && node.met_by != pivot {
                    node.met_by = pivot;
                    weight += node.weight;
                    self.delist(i as usize);
                    extend(&mut self.pool, [i])?;
                }
            }
        }
        (self.nodes[pivot].list, self.nodes[pivot].degree) = (start..self.pool.len(), weight);
        Ok(start..self.pool.len())
    }

    /// Takes variable `i` off what each of its cliques has outside the pivot's.
    fn measure_overlaps(&mut self, i: usize, pivot: usize) {
        let weight = self.nodes[i].weight;
        for &neighbour in &self.pool[self.nodes[i].list.clone()] {
            let node = &mut self.nodes[neighbour as usize];
            if node.state == State::Clique {
                if node.met_by != pivot {
                    (node.met_by, node.scratch) = (pivot, node.degree);
                }
                node.scratch -= weight;
            }
        }
    }

    /// Replaces what the pivot's clique covers in the list of `i` by that clique. The list held the
    /// pivot or a clique that it absorbed, so it does not grow.
    fn update(&mut self, i: usize, pivot: usize) {
        let list = self.nodes[i].list.clone();
        let (mut end, mut outside, mut sum) = (list.start, 0, 0_usize);
        for at in list.clone() {
            let neighbour = self.pool[at];
            let node = &mut self.nodes[neighbour as usize];
            outside += match node.state {
                _ if neighbour as usize == pivot => continue,
                State::Clique if node.scratch == 0 => {
                    (node.state, node.parent) = (State::Absorbed, pivot as u32);
                    continue;
                }
                State::Clique => node.scratch,
                State::Variable if node.met_by != pivot => node.weight,
                _ => continue,
            };
            self.pool[end] = neighbour;
            (end, sum) = (end + 1, sum.wrapping_add(neighbour as usize));
        }
        self.pool[end] = pivot as u32;
        let clique = self.nodes[pivot].degree;
        let node = &mut self.nodes[i];
        node.degree = (node.degree.min(outside) + clique).min(self.remaining) - node.weight;
        (node.list, node.scratch) = (list.start..end + 1, sum);
    }

    fn merge_twins(&mut self, members: Range<usize>) {
        let nodes = &self.nodes;
        self.pool[members.clone()].sort_unstable_by_key(|&i| (nodes[i as usize].scratch, i));
        for first in members.clone() {
            let i = self.pool[first] as usize;
            for second in first + 1..members.end {
                let j = self.pool[second] as usize;
                if self.nodes[i].state == State::Merged
                    || self.nodes[i].scratch != self.nodes[j].scratch
                {
                    break;
                }
                let [left, right] = [i, j].map(|k| self.nodes[k].list.clone());
                self.pool[left.clone()].sort_unstable();
                self.pool[right.clone()].sort_unstable();
                if self.nodes[j].state == State::Variable && self.pool[left] == self.pool[right] {
                    let Node { weight, twin, .. } = self.nodes[j];
                    let kept = &mut self.nodes[i];
                    (kept.weight, kept.degree) =
                        (kept.weight + weight, kept.degree.saturating_sub(weight));
                    self.nodes[j].twin = core::mem::replace(&mut kept.twin, twin);
                    self.nodes[j].state = State::Merged;
                }
            }
        }
    }

    /// The same elimination with each subtree in one piece, so that it stays in the cache.
    fn postorder(&self, pivots: &[usize]) -> Result<Vec<u32>, Cause> {
        let size = self.nodes.len();
        let (mut subtree, mut room_ends) = (filled(size + 1, 0)?, filled(size + 1, 0)?);
        let parent = |pivot: usize| size.min(self.nodes[pivot].parent as usize);
        for &pivot in pivots {
            subtree[pivot] += self.nodes[pivot].weight;
            subtree[parent(pivot)] += subtree[pivot];
        }
        let mut order = filled(subtree[size], 0)?;
        room_ends[size] = subtree[size];
        for &pivot in pivots.iter().rev() {
            let end = room_ends[parent(pivot)];
            room_ends[parent(pivot)] -= subtree[pivot];
            room_ends[pivot] = end - self.nodes[pivot].weight;
            let mut node = pivot as u32;
            for place in &mut order[room_ends[pivot]..end] {
                (*place, node) = (node, self.nodes[node as usize].twin);
            }
        }
        let postponed =
            (0..size as u32).filter(|&i| self.nodes[i as usize].state == State::Postponed);
        extend(&mut order, postponed).map(|()| order)
    }
}
