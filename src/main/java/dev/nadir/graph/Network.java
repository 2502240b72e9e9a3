package dev.nadir.graph;

import java.util.List;
import java.util.stream.Stream;

/**
 * A segmentation network without its weights.
 *
 * @param scores class scores at the image's size
 * @param detailHeads one-channel edge predictions, which only training computes
 * @param auxiliary earlier class scores at the image's size, which only training computes
 * @param maxTilePx the largest side that it should be run on; 0 for any
 */
public record Network(
    String name, Layer scores, List<Layer> detailHeads, List<Layer> auxiliary, int maxTilePx) {
  /** A network with one output, for any tile. */
  public static Network of(String name, Layer scores) {
    return new Network(name, scores, List.of(), List.of(), 0);
  }

  /** The layers that inference runs, each after its inputs. */
  public List<Layer> layers() {
    return Layer.inOrder(List.of(scores));
  }

  /** The layers that training runs, each after its inputs. */
  public List<Layer> trainingLayers() {
    return Layer.inOrder(
        Stream.of(List.of(scores), detailHeads, auxiliary).flatMap(List::stream).toList());
  }

  /** The scores before their last upsample. */
  public Layer coarseScores() {
    return scores.op() instanceof Op.Upsample ? scores.input() : scores;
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

  /** The multiply-accumulates of all convolutions and attention, on a square image. */
  public long macs(int sidePx) {
    return layers().stream().mapToLong(layer -> layer.macs(sidePx)).sum();
  }
}
