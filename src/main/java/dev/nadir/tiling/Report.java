package dev.nadir.tiling;

import dev.nadir.Internal;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import java.util.List;

/** What segmenting an image did and found. Immutable. */
public final class Report {
  private final Run run;
  private final double seconds;
  private final List<ClassCover> classes;

  Report(Run run, double seconds, List<ClassCover> classes) {
    this.run = run;
    this.seconds = seconds;
    this.classes = classes;
  }

  /** The back end that ran; never {@code AUTO}. */
  public Backend backend() {
    return run.backend();
  }

  /**
   * The precision that it ran in; {@code AUTO} only for a plan that was loaded, which does not say.
   */
  public Precision precision() {
    return run.precision();
  }

  /** The tiles that went through the model. */
  public int tiles() {
    return run.tiles();
  }

  /** The tiles that had no valid pixel, and did not. */
  public int tilesSkipped() {
    return run.tilesSkipped();
  }

  /** The time from the first read to the finished outputs. */
  public double seconds() {
    return seconds;
  }

  /** Every class, in order of id. */
  public List<ClassCover> classes() {
    return classes;
  }

  @Internal
  public Run run() {
    return run;
  }
}
