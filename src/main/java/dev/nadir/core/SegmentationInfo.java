package dev.nadir.core;

import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.kernels.Kernels;
import dev.nadir.message.Note;
import dev.nadir.pipeline.Pipeline;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * How one image was segmented: on what, in which tiles, and with which notes.
 *
 * @param kernels those that computed the convolutions, if that was on the CPU
 * @param device the name of the device profile
 * @param tiles how many went through the model
 * @param tilesSkipped how many had no valid pixel, and did not
 * @param notes the choices that were made, and then the doubts about the map
 * @param confidence the share of valid pixels that are expected to be right
 */
public record SegmentationInfo(
    Backend backend,
    Precision precision,
    Optional<Kernels> kernels,
    String device,
    TileSize tile,
    int tiles,
    int tilesSkipped,
    List<Note> notes,
    OptionalDouble confidence) {
  /** Puts the doubts last, where a reader of the notes sees them. */
  public SegmentationInfo {
    notes = notes.stream().sorted(Comparator.comparing(note -> note.kind().isDoubt())).toList();
  }

  /** An engine that is open, and has run no image. */
  public static SegmentationInfo ofEngine(EngineFactory engines, Engine engine, TileSize tile) {
    String device = engines.device().profile().name();
    return new SegmentationInfo(
        engine.backend(),
        engine.precision(),
        engine.kernels(),
        device,
        tile,
        0,
        0,
        engines.notes(),
        OptionalDouble.empty());
  }

  /** The notes that say that the map may be wrong. */
  public List<Note> doubts() {
    return notes.stream().filter(note -> note.kind().isDoubt()).toList();
  }

  /**
   * The same, without the notes that say that the map may be wrong. Timing has no use for those.
   */
  public SegmentationInfo withoutDoubts() {
    return withNotes(notes.stream().filter(note -> !note.kind().isDoubt()).toList());
  }

  /** The same, with more notes. */
  public SegmentationInfo plusNotes(List<Note> more) {
    return withNotes(Stream.concat(notes.stream(), more.stream()).toList());
  }

  /** The same engine, with the totals of many images in place of this one's figures. */
  public SegmentationInfo withTotals(int allTiles, OptionalDouble meanConfidence) {
    return new SegmentationInfo(
        backend, precision, kernels, device, tile, allTiles, 0, notes, meanConfidence);
  }

  private SegmentationInfo withNotes(List<Note> all) {
    return new SegmentationInfo(
        backend, precision, kernels, device, tile, tiles, tilesSkipped, all, confidence);
  }

  SegmentationInfo withResult(Pipeline.Result result) {
    return new SegmentationInfo(
        backend,
        precision,
        kernels,
        device,
        tile,
        result.tiles(),
        result.tilesSkipped(),
        notes,
        result.confidence().mean());
  }
}
