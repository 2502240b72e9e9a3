package dev.nadir.teach.features;

import dev.nadir.BadInputException;
import dev.nadir.engine.onnxruntime.TensorInspector;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Window;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Runs a {@link Backbone} on tiles, on the CPU, and keeps the features of those that were used
 * last. One thread uses it at a time, and its creator closes it.
 */
public final class FeatureCache implements AutoCloseable {
  private static final long MAX_BYTES = 256 << 20;

  /** It may also take no more than one part in this many of the heap. */
  private static final int HEAP_PARTS = 4;

  private record Key(TiledImage image, Window tile) {}

  private final Backbone backbone;
  private final TensorInspector inspector;
  private final PixelBuffer pixels;
  private final Map<Key, TileFeatures> oldestFirst = new LinkedHashMap<>(16, 0.75f, true);

  /** Loads the backbone, for tiles of this size. */
  public FeatureCache(Backbone backbone, BatchShape tile, int threads) {
    this.backbone = backbone;
    pixels = PixelBuffer.allocate(tile.width(), tile.height(), backbone.model().pixelFormat());
    List<String> tensors = backbone.layers().stream().map(FeatureLayer::tensor).toList();
    inspector = new TensorInspector(backbone.model(), backbone.file(), tile, tensors, threads);
  }

  /** The features of one of an image's tiles. */
  public TileFeatures featuresOf(TiledImage image, Window tile) {
    Key key = new Key(image, tile);
    TileFeatures features = oldestFirst.get(key);
    if (features == null) {
      features = compute(image, tile);
      long room =
          Math.min(MAX_BYTES, Runtime.getRuntime().maxMemory() / HEAP_PARTS) / features.bytes();
      if (!oldestFirst.isEmpty() && oldestFirst.size() >= room) {
        oldestFirst.remove(oldestFirst.keySet().iterator().next());
      }
      oldestFirst.put(key, features);
    }
    return features;
  }

  private TileFeatures compute(TiledImage image, Window tile) {
    image.read(tile, pixels);
    List<float[]> planes = new ArrayList<>();
    inspector.run(
        pixels.samples(),
        (name, shape, floats) ->
            planes.add(copyOf(floats.orElseThrow(), backbone.layers().get(planes.size()))));
    return new TileFeatures(tile, backbone.layers(), planes);
  }

  private float[] copyOf(FloatBuffer values, FeatureLayer layer) {
    float[] copy = new float[values.remaining()];
    values.get(copy);
    long pixelCount = (long) copy.length / layer.channels() * layer.stride() * layer.stride();
    boolean isFinite = true;
    for (float value : copy) {
      isFinite &= Float.isFinite(value);
    }
    if (pixelCount != (long) pixels.width() * pixels.height() || !isFinite) {
      throw new BadInputException(
          backbone.model().name(),
          "its layer " + layer.tensor() + " does not give a map of numbers for tiles of this size");
    }
    return copy;
  }

  /** Drops what was kept of an image. */
  public void forget(TiledImage image) {
    oldestFirst.keySet().removeIf(key -> key.image.equals(image));
  }

  @Override
  public void close() {
    inspector.close();
    oldestFirst.clear();
  }
}
