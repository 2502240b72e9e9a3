package dev.nadir.stream;

import java.util.function.UnaryOperator;

/**
 * A sink that joins frames into a map. It gets each frame before the log does, so a run that is
 * killed loses none from the map.
 */
public interface MapSink extends FrameSink {
  /** Writes the finished map. The result gives a line of the log its adjusted footprint. */
  UnaryOperator<FrameLogEntry> finish();
}
