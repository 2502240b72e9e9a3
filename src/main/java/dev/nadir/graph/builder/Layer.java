package dev.nadir.graph.builder;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * One step of a network, together with the shape of its output. A network is built by chaining:
 * each method returns a new layer that reads this one.
 *
 * <pre>{@code
 * Layer scores = Layer.image().convNormRelu("stem", 32, 3, 2).classify("head", 5).upsampleToImage();
 * }</pre>
 *
 * <p>A layer's weights are stored under the {@code name} that it is given, so a name must not
 * change once a model has been trained. Layers are immutable, and are compared by identity.
 */
public final class Layer {
  private final Op op;
  private final List<Layer> inputs;
  private final int channels;
  private final FeatureMapSize size;

  private Layer(Op op, int channels, FeatureMapSize size, Layer... inputs) {
    this.op = op;
    this.inputs = List.of(inputs);
    this.channels = channels;
    this.size = size;
  }

  /** The RGB image that a network starts from. */
  public static Layer image() {
    return input(3);
  }

  /** An input with any number of channels. */
  public static Layer input(int channels) {
    return new Layer(new Op.Input(), channels, FeatureMapSize.strided(1));
  }

  /** A layer like this one, on other inputs. Its own shape must not depend on how they differ. */
  Layer withInputs(List<Layer> others) {
    return new Layer(op, channels, size, others.toArray(Layer[]::new));
  }

  /** A convolution with a square kernel. */
  public Layer conv(
      String name, int outputChannels, int kernelSide, int stride, Op.AfterConv afterConv) {
    return conv(name, outputChannels, Op.Kernel.square(kernelSide, 1), stride, afterConv);
  }

  /** A convolution with any kernel. */
  public Layer conv(
      String name, int outputChannels, Op.Kernel kernel, int stride, Op.AfterConv afterConv) {
    require(
        !kernel.depthwise() || outputChannels == channels,
        "a depthwise convolution keeps its channels");
    return new Layer(
        new Op.Conv(name, kernel, stride, afterConv), outputChannels, size.reduced(stride), this);
  }

  /** Convolution, batch normalisation and ReLU. */
  public Layer convNormRelu(String name, int outputChannels, int kernelSide, int stride) {
    return conv(name, outputChannels, kernelSide, stride, Op.AfterConv.BATCH_NORM).relu();
  }

  /** A 1 x 1 convolution to class scores. */
  public Layer classify(String name, int classes) {
    return conv(name, classes, 1, 1, Op.AfterConv.CLASSIFIER_BIAS);
  }

  /** Sets negative values to 0. */
  public Layer relu() {
    return new Layer(new Op.Relu(), channels, size, this);
  }

  /** Maps each value into the range from 0 to 1. */
  public Layer sigmoid() {
    return new Layer(new Op.Sigmoid(), channels, size, this);
  }

  /** Adds a layer of the same shape. */
  public Layer plus(Layer other) {
    require(other.channels == channels && other.size.equals(size), "a sum needs equal shapes");
    return new Layer(new Op.Add(), channels, size, this, other);
  }

  /** Multiplies by a layer of the same shape, or by one with a single channel or a single pixel. */
  public Layer times(Layer other) {
    require(
        (other.channels == channels || other.channels == 1)
            && (other.size.equals(size) || other.size.fixedCells() == 1),
        "a product needs shapes that match");
    return new Layer(new Op.Multiply(), channels, size, this, other);
  }

  /** Multiplies by one learned number, which starts at 0. */
  public Layer timesLearnedGain(String name) {
    return new Layer(new Op.LearnedGain(name), channels, size, this);
  }

  /** Appends the channels of other layers of the same size. */
  public Layer concat(Layer... others) {
    Layer[] all = Stream.concat(Stream.of(this), Stream.of(others)).toArray(Layer[]::new);
    require(
        Stream.of(others).allMatch(other -> other.size.equals(size)),
        "a concatenation needs equal sizes");
    return new Layer(new Op.Concat(), Stream.of(all).mapToInt(Layer::channels).sum(), size, all);
  }

  /** Keeps only the first {@code count} channels. */
  public Layer firstChannels(int count) {
    require(count <= channels, "there are not that many channels");
    return new Layer(new Op.FirstChannels(), count, size, this);
  }

  /** Repeats each pixel {@code factor} times along both axes. */
  public Layer upsampleNearest(int factor) {
    return upsample(new Op.Upsample(factor, /* bilinear= */ false));
  }

  /** Interpolates to {@code factor} times the size. */
  public Layer upsampleBilinear(int factor) {
    return upsample(new Op.Upsample(factor, /* bilinear= */ true));
  }

  /** Interpolates back to the image's size. */
  public Layer upsampleToImage() {
    return upsampleBilinear(stride());
  }

  private Layer upsample(Op.Upsample upsample) {
    require(stride() > 0 && stride() % upsample.factor() == 0, "the factor must divide the stride");
    return new Layer(
        upsample, channels, FeatureMapSize.strided(stride() / upsample.factor()), this);
  }

  /** Interpolates to the size of another layer. */
  public Layer resizeLike(Layer other) {
    return new Layer(new Op.ResizeLike(), channels, other.size, this, other);
  }

  /** Halves the size, keeping the maximum of each 3 x 3 window. */
  public Layer maxPool() {
    return new Layer(new Op.MaxPool(), channels, size.reduced(2), this);
  }

  /** Averages down to {@code side} x {@code side} pixels, whatever the image's size. */
  public Layer averagePoolTo(int side) {
    return new Layer(
        new Op.AdaptiveAveragePool(side), channels, FeatureMapSize.fixed(side * side), this);
  }

  /** Gives two channels: each pixel's mean and maximum over this layer's channels. */
  public Layer meanAndMax() {
    return new Layer(new Op.MeanAndMax(), 2, size, this);
  }

  /** Divides each pixel by the root mean square of its channels. */
  public Layer rmsNormalise() {
    return new Layer(new Op.RmsNormalise(), channels, size, this);
  }

  /** Normalises over pixels and then over channels; see {@link Op.DoubleNormalise}. */
  public Layer doubleNormalise() {
    return new Layer(new Op.DoubleNormalise(), channels, size, this);
  }

  /** Attention among pixels, with this layer as the queries; see {@link Op.PixelAttention}. */
  public Layer attendToPixels(Layer keys, Layer values, double scale) {
    require(
        keys.channels == channels && keys.size.equals(size) && values.size.equals(size),
        "attention needs equal sizes");
    return new Layer(
        new Op.PixelAttention((float) scale), values.channels, size, this, keys, values);
  }

  /** Attention among channels, with this layer as the queries; see {@link Op.ChannelAttention}. */
  public Layer attendToChannels(Layer other) {
    require(other.channels == channels && other.size.equals(size), "attention needs equal shapes");
    return new Layer(new Op.ChannelAttention(), channels, size, this, other);
  }

  /** Correlates each channel with each channel of {@code other}; see {@link Op.Correlation}. */
  public Layer correlate(Layer other) {
    require(other.size.equals(size), "a correlation needs equal sizes");
    return new Layer(
        new Op.Correlation(), channels, FeatureMapSize.fixed(other.channels), this, other);
  }

  /** Convolves with kernels that another layer computes; see {@link Op.PredictedConv}. */
  public Layer convolveWith(Layer kernels, int dilation) {
    require(
        kernels.channels == Op.PredictedConv.TAPS && kernels.size.fixedCells() == channels,
        "each channel needs nine kernel weights");
    return new Layer(new Op.PredictedConv(dilation), channels, size, this, kernels);
  }

  /** Divides each channel's range into {@code count} levels; see {@link Op.LevelCentres}. */
  public Layer levelCentres(int count) {
    return new Layer(new Op.LevelCentres(count), channels, FeatureMapSize.fixed(count), this);
  }

  /** Replaces each value by its level's entry in {@code table}; see {@link Op.LevelLookup}. */
  public Layer lookUpLevels(Layer table) {
    require(table.channels == channels && table.stride() == 0, "each channel needs its levels");
    return new Layer(new Op.LevelLookup(table.size.fixedCells()), channels, size, this, table);
  }

  /** During training, sets each channel to 0 with this probability. */
  public Layer dropChannels(double probability) {
    return new Layer(new Op.ChannelDropout(probability), channels, size, this);
  }

  /**
   * Turns each square of {@code sidePx} pixels into one pixel of {@code outputChannels} channels.
   */
  public Layer embedPatches(String name, int outputChannels, int sidePx) {
    return new Layer(
        new Op.PatchEmbedding(name, sidePx), outputChannels, size.reduced(sidePx), this);
  }

  /** Turns this map into a transformer's list of tokens; see {@link Op.MapToTokens}. */
  public Layer toTokens(String name, int tableSide) {
    return new Layer(new Op.MapToTokens(name, tableSide), channels, size, this);
  }

  /** Normalises each token over its channels. */
  public Layer layerNorm(String name) {
    return new Layer(new Op.LayerNorm(name), channels, size, this);
  }

  /** Multiplies each token by a matrix, and adds a bias. */
  public Layer linear(String name, int outputChannels) {
    return new Layer(new Op.Linear(name), outputChannels, size, this);
  }

  /** Applies the Gaussian error linear unit, a smooth form of ReLU. */
  public Layer gelu() {
    return new Layer(new Op.Gelu(), channels, size, this);
  }

  /** Multi-head attention among tokens, with this layer as the queries. */
  public Layer attendToTokens(Layer keys, Layer values, int heads) {
    require(
        keys.channels == channels && values.channels == channels && channels % heads == 0,
        "the heads must share the channels equally");
    return new Layer(new Op.SelfAttention(heads), channels, size, this, keys, values);
  }

  /** Turns a list of tokens back into a map of the size of {@code patches}. */
  public Layer tokensToMapLike(Layer patches) {
    require(patches.channels == channels, "tokens keep the channels of their patches");
    return new Layer(new Op.TokensToMap(), channels, size, this, patches);
  }

  /** What this layer computes. */
  public Op op() {
    return op;
  }

  /** The layers that this one reads, in the order that its {@link Op} describes. */
  public List<Layer> inputs() {
    return inputs;
  }

  /** The first, and usually only, input. */
  public Layer input() {
    return inputs.get(0);
  }

  /** The number of channels in this layer's output. */
  public int channels() {
    return channels;
  }

  /**
   * How many image pixels one of this layer's pixels spans, along each axis; 0 if its size is
   * fixed.
   */
  public int stride() {
    return size.stride();
  }

  /**
   * The multiply-accumulate operations of this layer's convolution or matrix products, on a square
   * image.
   */
  long multiplyAccumulates(int sidePx) {
    long cells = size.cells(sidePx);
    if (op instanceof Op.Conv || op instanceof Op.PatchEmbedding || op instanceof Op.Linear) {
      return cells * Parameter.ownedBy(this).get(0).size();
    } else if (op instanceof Op.SelfAttention) {
      return 2 * cells * cells * channels;
    } else if (op instanceof Op.PixelAttention) {
      return cells * cells * (input().channels + channels);
    } else if (op instanceof Op.ChannelAttention) {
      return 2 * cells * channels * channels;
    } else if (op instanceof Op.Correlation) {
      return cells * channels * input().size.cells(sidePx);
    } else if (op instanceof Op.PredictedConv) {
      return Op.PredictedConv.TAPS * cells * channels;
    }
    return 0;
  }

  /** Every layer that {@code outputs} need, each after its inputs. */
  public static List<Layer> inRunningOrder(List<Layer> outputs) {
    return inRunningOrder(outputs, Set.of());
  }

  /**
   * As {@link #inRunningOrder(List)}, but without the layers in {@code alreadyComputed} and those
   * that only they need.
   */
  public static List<Layer> inRunningOrder(List<Layer> outputs, Set<Layer> alreadyComputed) {
    Set<Layer> ordered = new LinkedHashSet<>(alreadyComputed);
    outputs.forEach(output -> output.addAfterInputsTo(ordered));
    ordered.removeAll(alreadyComputed);
    return List.copyOf(ordered);
  }

  private void addAfterInputsTo(Set<Layer> ordered) {
    if (!ordered.contains(this)) {
      inputs.forEach(input -> input.addAfterInputsTo(ordered));
      ordered.add(this);
    }
  }

  private static void require(boolean condition, String rule) {
    if (!condition) {
      throw new IllegalArgumentException(rule);
    }
  }
}
