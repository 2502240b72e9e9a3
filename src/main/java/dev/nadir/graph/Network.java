package dev.nadir.graph;

import java.util.List;
import java.util.stream.Stream;

/**
 * A segmentation network without its weights.
 *
 * @param scores class scores at the image's size
 * @param detailHeads one-channel edge predictions, which only training computes
 */
public record Network(String name, Layer scores, List<Layer> detailHeads) {
  /** The layers that inference runs, each after its inputs. */
  public List<Layer> layers() {
    return Layer.inOrder(List.of(scores));
  }

  /** The layers that training runs, each after its inputs. */
  public List<Layer> trainingLayers() {
    return Layer.inOrder(Stream.concat(Stream.of(scores), detailHeads.stream()).toList());
  }

  /** Both sides of an input must be multiples of this. */
  public int sizeMultiple() {
    return layers().stream().mapToInt(Layer::stride).max().orElseThrow();
  }

  /** The learned values that inference needs, counted before normalisation is folded. */
  public long parameterCount() {
    return layers().stream()
        .flatMap(layer -> Parameter.of(layer).stream())
        .filter(parameter -> parameter.role().learned())
        .mapToLong(Parameter::size)
        .sum();
  }

  /** The multiply-accumulates of all convolutions, on a square image. */
  public long macs(int sidePx) {
    long macs = 0;
    for (Layer layer : layers()) {
      if (layer.op() instanceof Op.Conv) {
        long side = sidePx / layer.stride();
        macs += side * side * Parameter.of(layer).get(0).size();
      }
    }
    return macs;
  }
}
