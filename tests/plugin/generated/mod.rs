//! Seeded whole worlds that mix all features, played out against rules that hold everywhere.
//!
//! ```text
//!  seed --generate--> scene --stage, units--> a running game --sight--> referee, rules --> fault --shrink--> text
//!                       '--layout, terrain, oracle: what is true, worked out without the engine--^
//! ```
//!
//! To add a feature, give it a field in `scene`, draw that in `generate`, and spawn it in `stage` or `units`.
//! Printing and shrinking follow from the field. `docs/source.md` tells how to run more scenes, or one again.

mod digests;
mod engines;
mod generate;
mod layout;
mod oracle;
mod play;
mod referee;
mod rules;
mod sabotage;
mod saving;
mod scene;
mod shrink;
mod sight;
mod stage;
mod terrain;
mod units;

use std::{
    collections::BTreeMap,
    env, fs,
    hash::{DefaultHasher, Hash, Hasher},
    ops::Range,
    process::Command,
};

use bevy::tasks::{AsyncComputeTaskPool, ComputeTaskPool, TaskPoolBuilder};

use generate::{LARGE_CROWD_EVERY, scene_of};
use play::play;
use rules::Rule;
use scene::{Engine, Scene};
use shrink::{printed, shrunk};

/// `L1_SCENES` seeds from `L1_SEED` on. That alone means one.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let number = |name| env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    match (number("L1_SEED"), number("L1_SCENES")) {
        (None, None) => usual,
        (first, count) => first.unwrap_or(0)..first.unwrap_or(0) + count.unwrap_or(1),
    }
}

fn read(text: &str) -> Scene {
    let extensions = ron::extensions::Extensions::IMPLICIT_SOME
        | ron::extensions::Extensions::UNWRAP_VARIANT_NEWTYPES;
    ron::Options::default().with_default_extension(extensions).from_str(text).unwrap()
}

fn print_smallest(scene: Scene, rule: Rule) {
    let small = shrunk(scene, |scene| play(scene).is_err_and(|fault| fault.rule == rule));
    let story = play(&small).err().map(|fault| fault.story).unwrap_or_default();
    println!("// {rule:?}: {story}\n{}", printed(&small));
}

#[test]
fn every_rule_holds_in_every_world() {
    let mut failures: BTreeMap<Rule, Vec<u64>> = BTreeMap::new();
    let mut endings = BTreeMap::new();
    let mut ticks = 0;
    for seed in seeds(0..300) {
        match play(&scene_of(seed)) {
            Ok(run) => {
                *endings.entry(run.ending).or_insert(0) += 1;
                ticks += run.sights.len();
            }
            Err(fault) => {
                println!("seed {seed}: {:?}: {}", fault.rule, fault.story);
                failures.entry(fault.rule).or_default().push(seed);
            }
        }
    }
    println!("passed: {endings:?}, in {ticks} ticks");
    for (rule, seeds) in &failures {
        println!("{rule:?}: {}, first {:?}", seeds.len(), &seeds[..seeds.len().min(20)]);
    }
    // A large crowd takes minutes to shrink, so it comes last.
    let firsts = failures.iter().flat_map(|(&rule, seeds)| seeds.iter().map(move |&it| (it, rule)));
    if let Some((seed, rule)) = firsts.min_by_key(|it| (generate::has_a_large_crowd(it.0), it.0)) {
        if env::var_os("L1_NO_SHRINKING").is_none() {
            print_smallest(scene_of(seed), rule);
        }
        panic!("seed {seed} breaks the rule {rule:?}");
    }
}

#[test]
#[ignore = "plays the printed scene in the file that L1_WORLD names"]
fn a_world_from_a_file() {
    play(&read(&fs::read_to_string(env::var("L1_WORLD").unwrap()).unwrap())).unwrap();
}

#[test]
fn found_worlds_keep_every_rule() {
    let worlds: BTreeMap<String, Scene> = ron::from_str(include_str!("found.ron")).unwrap();
    let on_tiles = worlds.iter().filter(|it| it.1.has_tile_moves() && it.1.engine == Engine::Mesh);
    let on_tiles =
        on_tiles.map(|(name, scene)| (name, Scene { engine: Engine::Tiles, ..scene.clone() }));
    let all = worlds.iter().map(|(name, scene)| (name, scene.clone())).chain(on_tiles);
    let faults = all.filter_map(|(name, scene)| Some((name, scene.engine, play(&scene).err()?)));
    let faults: Vec<_> = faults.collect();
    assert!(!worlds.is_empty() && faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_printed_world_reads_back_the_same() {
    for scene in (0..200).map(scene_of) {
        assert_eq!(read(&printed(&scene)), scene);
    }
}

/// Task pools belong to the process, so the test runs itself once for each size.
#[test]
fn the_thread_count_changes_no_world() {
    const THREADS: &str = "L1_PATH_TEST_THREADS";
    if let Ok(threads) = env::var(THREADS) {
        let pool = || TaskPoolBuilder::new().num_threads(threads.parse().unwrap()).build();
        ComputeTaskPool::get_or_init(pool);
        AsyncComputeTaskPool::get_or_init(pool);
        for seed in seeds(LARGE_CROWD_EVERY - 20..LARGE_CROWD_EVERY) {
            let mut hasher = DefaultHasher::new();
            format!("{:?}", play::opening(&scene_of(seed))).hash(&mut hasher);
            println!("digest of {seed}: {}", hasher.finish());
        }
        return;
    }
    let digests = ["1", "4"].map(|threads| {
        let name = "generated::the_thread_count_changes_no_world";
        let mut command = Command::new(env::current_exe().unwrap());
        let output = command.args([name, "--exact", "--nocapture"]).env(THREADS, threads).output();
        let text = String::from_utf8(output.unwrap().stdout).unwrap();
        text.lines().filter_map(|line| Some(line.split_once("digest ")?.1.to_owned())).collect()
    });
    let [one, four]: [Vec<String>; 2] = digests;
    assert!(!one.is_empty());
    assert_eq!(one, four);
}
