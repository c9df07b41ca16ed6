"""RVO2's row of the avoidance benchmark. `benches/avoidance/main.rs` explains the exchange.

Only `do_step` is timed, so neither Python nor the choice of a preferred velocity counts against it.
"""

import math
import sys
import time
from array import array

import pyrvo

NEIGHBOURS = 10
HORIZON = 0.5

radius, speed, tick, *numbers = map(float, sys.stdin.readline().split())
positions = list(zip(numbers[0::4], numbers[1::4]))
ends = list(zip(numbers[2::4], numbers[3::4]))

simulator = pyrvo.RVOSimulator()
simulator.set_time_step(tick)
# As far as two agents can be apart and still meet within the horizon.
sight = 2 * (radius + speed * HORIZON)
simulator.set_agent_defaults(sight, NEIGHBOURS, HORIZON, HORIZON, radius, speed)
for position in positions:
    simulator.add_agent(position)

for line in sys.stdin:
    frames = array("f")
    for _ in range(int(line)):
        for agent, ((x, y), (end_x, end_y)) in enumerate(zip(positions, ends)):
            scale = speed / max(math.hypot(end_x - x, end_y - y), speed * tick)
            simulator.set_agent_pref_velocity(agent, ((end_x - x) * scale, (end_y - y) * scale))
        start = time.perf_counter()
        simulator.do_step()
        frames.append((time.perf_counter() - start) * 1e3)
        positions = [simulator.get_agent_position(agent).to_tuple() for agent in range(len(ends))]
        frames.extend(coordinate for position in positions for coordinate in position)
    sys.stdout.buffer.write(frames.tobytes())
    sys.stdout.buffer.flush()
