package dev.nadir.vector;

import dev.nadir.files.OutputFile;
import java.util.Iterator;

/** A file of polygons. One thread writes it, once. */
interface FeatureFile {
  void write(OutputFile file, Iterator<Feature> features);

  /**
   * The longest straight edge, in pixels, that is still straight enough in the file's coordinates.
   */
  int maxEdgePx();
}
