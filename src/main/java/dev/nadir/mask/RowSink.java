package dev.nadir.mask;

import dev.nadir.system.Workers;
import java.util.List;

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

  /** A sink that passes its rows to each of these in turn. */
  static RowSink toAll(List<? extends RowSink> sinks) {
    return new RowSink() {
      @Override
      public void write(byte[] rows, int count) {
        write(rows, count, Workers.THIS_THREAD);
      }

      @Override
      public void write(byte[] rows, int count, Workers workers) {
        sinks.forEach(sink -> sink.write(rows, count, workers));
      }
    };
  }
}
