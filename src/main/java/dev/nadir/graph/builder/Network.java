package dev.nadir.graph.builder;

import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The layers of a segmentation network, without their weights. The same description is exported to
 * ONNX and trained.
 *
 * @param scores the class scores, at the image's size
 * @param detailHeads one-channel predictions of where the edges between classes are; computed only
 *     in training
 * @param auxiliaryScores class scores from earlier layers, at the image's size; computed only in
 *     training
 * @param maxTilePx the largest side of a tile that it should be run on, or 0 if there is no limit
 * @param features the layer that distillation compares, when one network (the student) is trained
 *     to imitate another (the teacher)
 * @param featureHead in a student, the layer that predicts the teacher's {@code features}; computed
 *     only in training
 * @param frozenBackbone the output of a pretrained backbone. Training changes only the layers after
 *     it. It is null if the whole network is trained.
 */
public record Network(
    String name,
    Layer scores,
    List<Layer> detailHeads,
    List<Layer> auxiliaryScores,
    int maxTilePx,
    Layer features,
    @Nullable Layer featureHead,
    @Nullable Layer frozenBackbone) {

  /** A network that is trained whole, and whose features are what its classifier reads. */
  public Network(
      String name, Layer scores, List<Layer> detailHeads, List<Layer> auxiliary, int maxTilePx) {
    this(
        name,
        scores,
        detailHeads,
        auxiliary,
        maxTilePx,
        classifierInput(scores),
        /* featureHead= */ null,
        /* frozenBackbone= */ null);
  }

  /** A network with one output, for any tile. */
  public static Network of(String name, Layer scores) {
    return new Network(name, scores, List.of(), List.of(), 0);
  }

  /** The layer that the last classifier reads, or {@code scores} if there is no classifier. */
  private static Layer classifierInput(Layer scores) {
    Layer input = scores;
    for (Layer layer : Layer.inRunningOrder(List.of(scores))) {
      if (layer.op() instanceof Op.Conv conv && conv.afterConv() == Op.AfterConv.CLASSIFIER_BIAS) {
        input = layer.input();
      }
    }
    return input;
  }

  /** The same network, with another layer as its {@link #features}. */
  public Network withFeatures(Layer layer) {
    return new Network(
        name, scores, detailHeads, auxiliaryScores, maxTilePx, layer, featureHead, frozenBackbone);
  }

  /** The same network, with a {@link #featureHead} of this many channels. */
  public Network withFeatureHead(int channels) {
    Layer head = features.conv("featureHead", channels, 1, 1, Op.AfterConv.BIAS);
    return new Network(
        name, scores, detailHeads, auxiliaryScores, maxTilePx, features, head, frozenBackbone);
  }

  /**
   * The same network, in which training changes neither {@code layer} nor the layers that it reads.
   */
  public Network frozenUpTo(Layer layer) {
    return new Network(
        name, scores, detailHeads, auxiliaryScores, maxTilePx, features, featureHead, layer);
  }

  /** The same network for images of this many bands. Only convolutions may read its image. */
  public Network withBands(int bands) {
    if (bands == bands()) {
      return this;
    }
    Map<Layer, Layer> copies = new HashMap<>();
    UnaryOperator<Layer> copyOf = layer -> requireNonNull(copies.get(layer));
    for (Layer layer : trainingLayers()) {
      copies.put(
          layer,
          layer.op() instanceof Op.Input
              ? Layer.input(bands)
              : layer.withInputs(layer.inputs().stream().map(copyOf).toList()));
    }
    return new Network(
        name,
        copyOf.apply(scores),
        detailHeads.stream().map(copyOf).toList(),
        auxiliaryScores.stream().map(copyOf).toList(),
        maxTilePx,
        copyOf.apply(features),
        copies.get(featureHead),
        copies.get(frozenBackbone));
  }

  /** How many bands its images have. */
  public int bands() {
    return inferenceLayers().get(0).channels();
  }

  /** The layers that inference runs, each after its inputs. */
  public List<Layer> inferenceLayers() {
    return Layer.inRunningOrder(List.of(scores));
  }

  /** The layers that training runs, each after its inputs. */
  public List<Layer> trainingLayers() {
    return Layer.inRunningOrder(trainingOutputs());
  }

  /** The {@link #trainingLayers} whose weights training may change. */
  public List<Layer> unfrozenLayers() {
    return Layer.inRunningOrder(
        trainingOutputs(), frozenBackbone == null ? Set.of() : Set.of(frozenBackbone));
  }

  private List<Layer> trainingOutputs() {
    List<Layer> outputs = new ArrayList<>(List.of(scores));
    outputs.addAll(detailHeads);
    outputs.addAll(auxiliaryScores);
    if (featureHead != null) {
      outputs.add(featureHead);
    }
    return outputs;
  }

  /** The scores before their last upsample. */
  public Layer coarseScores() {
    return scores.op() instanceof Op.Upsample ? scores.input() : scores;
  }

  /** The number of pixels that an input's width and height must be multiples of. */
  public int sizeMultiple() {
    return inferenceLayers().stream()
        .mapToInt(Layer::stride)
        .filter(stride -> stride > 0)
        .reduce(1, Network::leastCommonMultiple);
  }

  private static int leastCommonMultiple(int first, int second) {
    return first / BigInteger.valueOf(first).gcd(BigInteger.valueOf(second)).intValue() * second;
  }

  /**
   * The number of learned values that inference needs, counted before batch normalisation is merged
   * into the convolutions.
   */
  public long parameterCount() {
    return inferenceLayers().stream()
        .flatMap(layer -> Parameter.ownedBy(layer).stream())
        .filter(parameter -> parameter.role().isLearned())
        .mapToLong(Parameter::size)
        .sum();
  }

  /**
   * The multiply-accumulate operations (MACs) of all convolutions and attention, on a square image.
   */
  public long multiplyAccumulates(int sidePx) {
    return inferenceLayers().stream().mapToLong(layer -> layer.multiplyAccumulates(sidePx)).sum();
  }
}
