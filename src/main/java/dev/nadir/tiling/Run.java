package dev.nadir.tiling;

import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import java.util.List;

/**
 * How an image went through the pipeline.
 *
 * @param tiles how many went through the model
 * @param notes what the user should know of the choices that were made
 */
public record Run(
    Backend backend,
    Precision precision,
    TileSize tile,
    int tiles,
    int tilesSkipped,
    List<String> notes) {}
