package dev.nadir.stream;

/**
 * Takes segmented frames, in order, on one thread. An exception from a sink ends the run, so a sink
 * should only warn of a fault that the run can outlast, such as a full disk. Its creator closes it.
 */
public interface FrameSink extends AutoCloseable {
  /** Takes a frame. Its image and its mask are valid only until this returns. */
  void accept(SegmentedFrame frame);

  /**
   * Does work that must not wait for the next frame, such as updating a status line. It is called
   * at least a few times a second, whether or not frames come.
   */
  default void doPeriodicWork() {}

  /** A sink that passes everything to this one, and then to another. It closes neither. */
  default FrameSink and(FrameSink other) {
    FrameSink first = this;
    return new FrameSink() {
      @Override
      public void accept(SegmentedFrame frame) {
        first.accept(frame);
        other.accept(frame);
      }

      @Override
      public void doPeriodicWork() {
        first.doPeriodicWork();
        other.doPeriodicWork();
      }
    };
  }

  @Override
  default void close() {}
}
