// Runs l1-path-finder for the comparison: one request a line in, one answer a line out.
// It times itself, so the pipe costs it nothing.
'use strict'

const readline = require('node:readline')
const createPlanner = require('l1-path-finder')
const ndarray = require('ndarray')

let tiles, planner

function seconds(work) {
  const start = process.hrtime.bigint()
  work()
  return Number(process.hrtime.bigint() - start) / 1e9
}

function search(ends, corners) {
  for (let i = 0; i < ends.length; i += 4) {
    corners.length = 0
    planner.search(ends[i], ends[i + 1], ends[i + 2], ends[i + 3], corners)
  }
  return corners
}

const requests = {
  // WIDTH HEIGHT TILES, with a 0 or a 1 for each tile, column by column.
  grid([width, height, digits]) {
    tiles = ndarray(Uint8Array.from(digits, Number), [Number(width), Number(height)])
    return tiles.size
  },
  build: () => seconds(() => (planner = createPlanner(tiles))),
  // X Y X Y for each search.
  time(words) {
    const ends = Int32Array.from(words)
    return seconds(() => search(ends, []))
  },
  path: (words) => search(Int32Array.from(words), []).join(' '),
}

readline.createInterface({ input: process.stdin }).on('line', (line) => {
  const [request, ...words] = line.split(' ')
  process.stdout.write(`${requests[request](words)}\n`)
})
