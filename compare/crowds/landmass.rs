//! landmass's row of the avoidance benchmark. `benches/avoidance/main.rs` explains the exchange.

use std::{
    io::{self, Write},
    sync::Arc,
    time::Instant,
};

use anyhow::{Context, Result};
use glam::{Vec2, vec2};
use landmass::{
    Agent, Archipelago, ArchipelagoOptions, FromAgentRadius, Island, NavigationMesh,
    TargetReachedCondition, Transform, XY,
};

fn main() -> Result<()> {
    let mut lines = io::stdin().lines();
    let request = lines.next().context("no scene")??;
    let numbers: Vec<f32> = request.split(' ').map(str::parse).collect::<Result<_, _>>()?;
    let (&[radius, speed, tick], walks) = numbers.split_first_chunk().context("no settings")?;

    // landmass takes all neighbours within a distance. Where the blocks mingle, this holds about ten.
    let neighbourhood = 3.5 * radius;
    let options =
        ArchipelagoOptions { neighbourhood, ..FromAgentRadius::from_agent_radius(radius) };
    let mut world = Archipelago::<XY>::new(options);
    let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)];
    let ground = NavigationMesh {
        vertices: corners.map(|corner| corner * 4000.0).into(),
        polygons: vec![vec![0, 1, 2, 3]],
        polygon_type_indices: vec![0],
        height_mesh: None,
    };
    world.add_island(Island::new(Transform::default(), Arc::new(ground.validate()?)));
    let agents = walks.as_chunks().0.iter().map(|&[x, y, end_x, end_y]| {
        let mut agent = Agent::create(vec2(x, y), Vec2::ZERO, radius, speed, speed);
        agent.current_target = Some(vec2(end_x, end_y));
        agent.target_reached_condition = TargetReachedCondition::Distance(Some(speed * tick));
        world.add_agent(agent)
    });
    let agents: Vec<_> = agents.collect();

    for line in lines {
        let mut numbers = Vec::new();
        for _ in 0..line?.parse()? {
            let start = Instant::now();
            world.update(tick);
            numbers.push(start.elapsed().as_secs_f32() * 1e3);
            for &id in &agents {
                let agent = world.get_agent_mut(id).context("an agent is gone")?;
                agent.velocity = *agent.get_desired_velocity();
                agent.position += agent.velocity * tick;
                numbers.extend(agent.position.to_array());
            }
        }
        let mut output = io::stdout().lock();
        output.write_all(&numbers.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>())?;
        output.flush()?;
    }
    Ok(())
}
