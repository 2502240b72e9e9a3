package dev.nadir.graph.kernels;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Proves that two tensors have the same shape, without knowing what it is. An Add may also spread a
 * small tensor over a large one, and such an Add is no residual.
 *
 * <p>Two tensors have the same shape if they have as many channels, and convolutions lead to both
 * from one tensor, with the same changes of size on the way.
 */
final class RelativeShapes {
  private record Resizing(long rowStride, long lostRows, long columnStride, long lostColumns) {
    static final Resizing NONE = new Resizing(1, 0, 1, 0);
  }

  private record Shape(String origin, List<Resizing> resizings, long channels) {}

  private final Map<String, Shape> shapes = new HashMap<>();

  /** The layers are in the order in which they run. */
  RelativeShapes(List<FusedLayer> layers) {
    for (FusedLayer layer : layers) {
      Geometry geometry = layer.geometry();
      Shape input =
          shapes.computeIfAbsent(
              layer.input(), name -> new Shape(name, List.of(), geometry.inputChannels()));
      Resizing resizing =
          new Resizing(
              geometry.rows().stride(),
              geometry.rows().shortening(),
              geometry.columns().stride(),
              geometry.columns().shortening());
      List<Resizing> resizings = new ArrayList<>(input.resizings);
      if (!resizing.equals(Resizing.NONE)) {
        resizings.add(resizing);
      }
      shapes.put(layer.output(), new Shape(input.origin, resizings, geometry.outputChannels()));
    }
  }

  boolean areEqual(String tensor, String other) {
    Shape shape = shapes.get(tensor);
    return shape != null && shape.equals(shapes.get(other));
  }
}
