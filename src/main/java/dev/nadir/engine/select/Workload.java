package dev.nadir.engine.select;

/** What an engine will be given. */
public enum Workload {
  /** Many tiles, as fast as possible. */
  TILES,
  /** One tile at a time, as soon as possible. */
  SINGLE,
  /** The same, and only its classes are wanted, not its scores. */
  SINGLE_MASK
}
