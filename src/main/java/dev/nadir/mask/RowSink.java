package dev.nadir.mask;

import dev.nadir.system.Workers;

/**
 * Takes an image of one byte a pixel, from its top row to its bottom row. One thread uses it at a
 * time.
 */
@FunctionalInterface
public interface RowSink {
  /**
   * Takes the next {@code count} rows from the start of {@code rows}, which is reused afterwards.
   */
  void write(byte[] rows, int count);

  /** The same, with threads that the sink may share its work among. The result is the same. */
  default void write(byte[] rows, int count, Workers workers) {
    write(rows, count);
  }
}
