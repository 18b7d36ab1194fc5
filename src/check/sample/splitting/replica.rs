//! One independent estimate by adaptive multilevel splitting.
//!
//! A population of runs is cut down to those that come nearest to a side of a comparison, and grown again from them. The
//! product of the shares that survive estimates how likely it is to take that side. The work goes one run at a time, so
//! it can be paused anywhere.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::particle::{Follower, Level, Particle, perturb};
use crate::analysis::Judge;
use crate::check::audit::Run;
use crate::jvm::comparisons::{Comparisons, Side};
use crate::program::{Limits, Noting, PlainMachine, RunEnd};
use crate::search::ModelError;

/// About this share of a population survives a level.
const SURVIVING: f64 = 0.4;
/// A replica gives up below this probability.
const LEAST_PROBABILITY: f64 = 1e-40;
/// A population in which no run comes nearer than the others is moved this many times before it is given up.
const PLATEAU_ROUNDS: u32 = 12;
/// A violation may lie behind this many sides, one after the other.
const MOST_SIDES: usize = 4;
/// Once this share of a population violates a property, no further side is aimed at.
const ENOUGH_VIOLATING: f64 = 0.1;
/// The moves for each new particle if fresh draws after the level mostly change its distance, and otherwise.
const FEW_MOVES: u32 = 2;
const MANY_MOVES: u32 = 6;
/// Relatives are alike, which is taken to multiply the variance of each level's share by this.
const KINSHIP: f64 = 3.0;
/// Sets of properties are the bits of one word, so splitting aims only at the first so many.
pub const MOST_PROPERTIES: usize = u64::BITS as usize;

/// A machine that records distances, and what it is asked.
pub struct Simulator {
    pub machine: PlainMachine,
    pub judge: Judge,
    pub random: Xoshiro256PlusPlus,
    pub limits: Limits,
    /// One bit for each property that is aimed at.
    pub wanted: u64,
    /// For each property, a run that violates it.
    pub violations: Vec<Option<Run>>,
    pub runs: u64,
    /// The runs that were cut off, or could not be followed.
    pub cut_off: u64,
}

impl Simulator {
    /// Runs a child of the `parent` variates, which takes fresh ones once it meets the `levels` if it `is_freed`.
    pub fn run(&mut self, parent: &[u64], levels: &[Level], is_freed: bool) -> Result<Particle, ModelError> {
        let mut chooser = Noting::answers(Follower::new(parent, (levels, is_freed), self.random.random()));
        let end = self.machine.run(&mut chooser, &self.limits)?;
        self.cut_off += u64::from(matches!(end, RunEnd::CutOff | RunEnd::Lost(_)));
        self.runs += 1;
        let judgements = self.judge.judge(&self.machine.word).iter().take(MOST_PROPERTIES).enumerate();
        let violated =
            judgements.fold(0, |bits, (index, it)| bits | u64::from(it.is_violated()) << index) & self.wanted;
        let Noting { chooser: Follower { variates, needed, .. }, notes: choices, .. } = chooser;
        for (_, known) in
            self.violations.iter_mut().take(MOST_PROPERTIES).enumerate().filter(|(index, _)| violated >> index & 1 == 1)
        {
            known.get_or_insert_with(|| Run {
                choices: choices[..].into(),
                work: self.machine.work(),
                ..Run::default()
            });
        }
        Ok(Particle { needed: needed.unwrap_or(variates.len()), variates, violated, ..Particle::default() })
    }
}

/// For each side, the least and the greatest distance among some runs.
#[derive(Default)]
pub struct Survey {
    ranges: Vec<(f64, f64)>,
    /// For each side, how many of the runs take it.
    taken: Vec<usize>,
    pub runs: usize,
}

impl Survey {
    pub fn add(&mut self, comparisons: &Comparisons) {
        let distances = comparisons.distances();
        // Earlier runs did not come to a comparison that has only now been met.
        self.ranges.resize(distances.len(), (f64::INFINITY, if self.runs == 0 { 0.0 } else { f64::INFINITY }));
        self.taken.resize(distances.len(), 0);
        for (((least, greatest), taken), &distance) in self.ranges.iter_mut().zip(&mut self.taken).zip(distances) {
            (*least, *greatest, *taken) =
                (least.min(distance), greatest.max(distance), *taken + usize::from(distance == 0.0));
        }
        self.runs += 1;
    }

    /// The sides that hardly any run takes, and that some runs come nearer to than others. First come those that lead
    /// straight to a throw, and then those whose distances vary the most.
    pub fn candidates(&self, comparisons: &Comparisons) -> Vec<Side> {
        let varies = |&index: &usize| self.ranges[index].0 < self.ranges[index].1 && 50 * self.taken[index] < self.runs;
        let mut sides: Vec<_> = (0..self.ranges.len()).filter(varies).map(Side::with_index).collect();
        let flatness = |side: Side| match self.ranges[side.index()] {
            // Such distances only say whether a run came to the comparison.
            (least, f64::INFINITY) if least <= 1.0 => 1.0,
            (least, greatest) => least / greatest,
        };
        sides.sort_by(|&one, &other| {
            comparisons.is_guard(other).cmp(&comparisons.is_guard(one)).then(flatness(one).total_cmp(&flatness(other)))
        });
        sides
    }
}

/// What a replica has found.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// For each property.
    pub probabilities: Vec<f64>,
    /// About the variance of those, relative to their squares.
    pub relative_variance: f64,
}

enum Stage {
    /// The population is run again, to find its distances from a new side.
    Measuring,
    Growing,
    /// The population is run again, to find the next side to aim at.
    Surveying(Survey),
}

pub struct Replica {
    size: usize,
    /// The last is being approached. The sides of the others have been taken.
    levels: Vec<Level>,
    /// Violations of runs that take these sides are left out.
    excluded: Vec<Side>,
    stage: Stage,
    /// The particles that the next population comes from, and that population so far.
    parents: Vec<Particle>,
    population: Vec<Particle>,
    /// The variates that moves may change, and the moves for each new particle.
    span: usize,
    moves: u32,
    /// How many particles of this population have had their distance changed by fresh draws after the level.
    refreshed: usize,
    plateau_rounds: u32,
    probability: f64,
    relative_variance: f64,
}

impl Replica {
    pub fn new(side: Side, size: usize, excluded: Vec<Side>) -> Self {
        Self {
            size,
            levels: vec![Level { side, distance: f64::INFINITY }],
            excluded,
            stage: Stage::Measuring,
            parents: vec![Particle::default(); size],
            population: Vec::new(),
            span: 0,
            moves: MANY_MOVES,
            refreshed: 0,
            plateau_rounds: 0,
            probability: 1.0,
            relative_variance: 0.0,
        }
    }

    /// Adds one particle to the population. Gives the outcome once there is one.
    pub fn step(&mut self, simulator: &mut Simulator) -> Result<Option<Outcome>, ModelError> {
        let index = self.population.len() % self.parents.len();
        let particle = if let Stage::Growing = self.stage {
            self.descend(index, simulator)?
        } else {
            let particle = simulator.run(&self.parents[index].variates, &[], false)?;
            if let Stage::Surveying(survey) = &mut self.stage {
                survey.add(simulator.machine.vm().comparisons());
            }
            self.measured(particle, simulator)
        };
        self.population.push(particle);
        Ok(if self.population.len() == self.size { self.advance(simulator) } else { None })
    }

    /// Completes the particle of the last run.
    fn measured(&self, particle: Particle, simulator: &Simulator) -> Particle {
        let distances = simulator.machine.vm().comparisons().distances();
        let distance = self.levels.last().map_or(0.0, |level| distances[level.side.index()]);
        Particle {
            distance,
            is_counted_elsewhere: self.excluded.iter().any(|side| distances[side.index()] == 0.0),
            ..particle
        }
    }

    /// Moves a parent a few times, and gives where it has got to. Its next child goes on from there.
    fn descend(&mut self, parent: usize, simulator: &mut Simulator) -> Result<Particle, ModelError> {
        for turn in 0..self.moves {
            let mut variates = self.parents[parent].variates.clone();
            if turn > 0 {
                perturb(&mut variates, self.span, &mut simulator.random);
            }
            // A move is taken only sometimes, so it must keep what follows the level. Fresh draws there are always taken.
            let child = simulator.run(&variates, &self.levels, turn == 0)?;
            if self.levels.iter().all(|level| level.is_met(simulator.machine.vm())) {
                let child = self.measured(child, simulator);
                self.refreshed += usize::from(turn == 0 && child.distance != self.parents[parent].distance);
                self.parents[parent] = child;
            }
        }
        Ok(self.parents[parent].clone())
    }

    /// Decides what becomes of a whole population.
    fn advance(&mut self, simulator: &Simulator) -> Option<Outcome> {
        self.parents = std::mem::take(&mut self.population);
        let violating = self.parents.iter().filter(|it| it.violated != 0).count() as f64 / self.size as f64;
        match std::mem::replace(&mut self.stage, Stage::Growing) {
            Stage::Surveying(survey) => {
                let Some(&side) = survey.candidates(simulator.machine.vm().comparisons()).first() else {
                    return Some(self.outcome(simulator));
                };
                self.levels.push(Level { side, distance: f64::INFINITY });
                (self.stage, self.moves) = (Stage::Measuring, MANY_MOVES);
                return None;
            }
            Stage::Growing => {
                self.moves = if 8 * std::mem::take(&mut self.refreshed) >= self.size { FEW_MOVES } else { MANY_MOVES };
            }
            Stage::Measuring => {}
        }
        let is_taken = self.parents.iter().all(|particle| particle.distance == 0.0);
        if violating >= SURVIVING || (is_taken && (violating >= ENOUGH_VIOLATING || self.levels.len() == MOST_SIDES)) {
            return Some(self.outcome(simulator));
        } else if is_taken {
            self.levels.iter_mut().for_each(|level| level.distance = 0.0);
            self.stage = Stage::Surveying(Survey::default());
            return None;
        }
        self.select();
        (self.plateau_rounds > PLATEAU_ROUNDS || self.probability < LEAST_PROBABILITY).then(|| self.outcome(simulator))
    }

    /// Sets the next level, and keeps only the parents that meet it. On a plateau all of them stay.
    fn select(&mut self) {
        let mut distances: Vec<_> = self.parents.iter().map(|particle| particle.distance).collect();
        distances.sort_by(f64::total_cmp);
        let (usual, worst) = (distances[(SURVIVING * self.size as f64) as usize], distances[self.size - 1]);
        let level = if usual < worst { Some(usual) } else { distances.iter().copied().rfind(|&it| it < worst) };
        self.span = self.parents.iter().map(|particle| particle.needed).max().unwrap_or(0);
        let Some((level, aim)) = level.zip(self.levels.last_mut()) else {
            self.plateau_rounds += 1;
            return;
        };
        aim.distance = level;
        self.parents.retain(|particle| particle.distance <= level);
        // The rounds on a plateau were trials too.
        let trials = self.size as f64 * f64::from(1 + std::mem::take(&mut self.plateau_rounds));
        let share = self.parents.len() as f64 / trials;
        self.probability *= share;
        self.relative_variance += KINSHIP * (1.0 - share) / self.parents.len() as f64;
    }

    fn outcome(&self, simulator: &Simulator) -> Outcome {
        let probability = |property: usize| {
            let violates =
                |it: &&Particle| property < 64 && it.violated >> property & 1 == 1 && !it.is_counted_elsewhere;
            self.probability * self.parents.iter().filter(violates).count() as f64 / self.parents.len() as f64
        };
        let probabilities = (0..simulator.violations.len()).map(probability).collect();
        Outcome { probabilities, relative_variance: self.relative_variance + KINSHIP / self.size as f64 }
    }
}
