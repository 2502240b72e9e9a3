package dev.nadir.tiling;

import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.Engines;
import java.util.List;
import java.util.stream.Stream;

/**
 * How an image went through the pipeline.
 *
 * @param device the name of the device profile
 * @param tiles how many went through the model
 * @param notes what the user should know of the choices that were made
 */
public record Run(
    Backend backend,
    Precision precision,
    String device,
    TileSize tile,
    int tiles,
    int tilesSkipped,
    List<String> notes) {
  /** A run on one of {@code engines}. */
  public static Run of(Engines engines, Engine engine, TileSize tile, int tiles, int tilesSkipped) {
    return new Run(
        engine.backend(),
        engine.precision(),
        engines.device().profile().name(),
        tile,
        tiles,
        tilesSkipped,
        engines.notes());
  }

  Run withNotes(List<String> more) {
    return new Run(
        backend,
        precision,
        device,
        tile,
        tiles,
        tilesSkipped,
        Stream.concat(notes.stream(), more.stream()).toList());
  }
}
