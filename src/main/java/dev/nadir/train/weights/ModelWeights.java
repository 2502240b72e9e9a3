package dev.nadir.train.weights;

import ai.onnx.proto.OnnxMl.TensorProto;
import dev.nadir.BadInputException;
import dev.nadir.classes.ClassList;
import dev.nadir.graph.builder.Layer;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Op;
import dev.nadir.graph.builder.Parameter.Role;
import dev.nadir.graph.builder.Weights;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.pretrained.BackboneWeights;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.IntUnaryOperator;

/**
 * Reads a Nadir model's weights into a network, to train them further or to run them as a teacher.
 *
 * <p>The classes may differ: one that the model has by name keeps its weights, and a new one gets
 * small random weights. A DSANet32 can be read into a DSANet64, which has each channel twice.
 */
public final class ModelWeights {
  private static final float NEW_CLASS_SCALE = 0.1f;

  /** The standard deviation of the share of a weight that the first of two copies gets. */
  private static final double SHARE_DEVIATION = 0.3;

  private final Model model;
  private final OnnxGraph graph;
  private final Weights weights;
  private final Random random;

  private ModelWeights(Model model, Network network, long seed) {
    this.model = model;
    graph = new OnnxGraph(model.file().onnx());
    weights = Weights.random(network, seed);
    random = new Random(seed);
  }

  /**
   * The weights of {@code model}, whose classes are {@code oldClasses}, for a network with {@code
   * classes}.
   */
  public static InitialWeights read(
      Model model, ClassList oldClasses, Network network, ClassList classes, long seed) {
    String oldNetwork = requireNetworkName(model);
    boolean widens = oldNetwork.equals("dsanet32") && network.name().equals("dsanet64");
    if (!oldNetwork.equals(network.name()) && !widens) {
      throw new BadInputException(
          model.name(), "is a " + oldNetwork + ", and cannot start a " + network.name());
    }
    ModelWeights reader = new ModelWeights(model, network, seed);
    reader.weights.arrays().putAll(BackboneWeights.fromModel(model.file(), network));
    IntUnaryOperator oldClassId =
        id -> oldClasses.idOf(classes.classes().get(id).name()).orElse(-1);
    Set<String> convolutions = new HashSet<>();
    for (Layer layer : network.inferenceLayers()) {
      if (layer.op() instanceof Op.LearnedGain gain) {
        String name = Role.GAIN.nameIn(gain.name());
        reader.weights.get(name)[0] = Tensors.floatValues(reader.stored(name))[0];
      } else if (layer.op() instanceof Op.Conv conv) {
        reader.copyConvolution(conv, layer, oldClassId);
        convolutions.add(conv.name());
      }
    }
    return new InitialWeights(
        reader.weights,
        convolutions,
        new InitialWeights.Origin(
            /* backboneSha256= */ null, oldNetwork, model.file().graphSha256()));
  }

  /** The name of a model's network. A model whose weights training cannot read is refused. */
  public static String requireNetworkName(Model model) {
    Optional<String> network = model.file().metadata().networkName();
    if (network.isEmpty()) {
      throw new BadInputException(
          model.name(),
          Message.of(
              "was not made by Nadir, so training cannot read it; ",
              Setting.BACKBONE,
              " takes a torchvision ResNet"));
    }
    if (model.file().isQuantized()) {
      throw new BadInputException(
          model.name(), "is an INT8 model; use the one that it was made from");
    }
    return network.get();
  }

  private TensorProto stored(String name) {
    return graph
        .constant(name)
        .orElseThrow(
            () ->
                new BadInputException(
                    model.name(),
                    "lacks the weights " + name + "; was it changed by another tool?"));
  }

  /** {@code oldClassId} gives a class's id in the model, or -1 for a new class. */
  private void copyConvolution(Op.Conv conv, Layer layer, IntUnaryOperator oldClassId) {
    int channels = layer.channels();
    TensorProto oldTensor = stored(Role.KERNEL.nameIn(conv));
    float[] oldKernel = Tensors.floatValues(oldTensor);
    float[] oldBias = Tensors.floatValues(stored(Role.BIAS.nameIn(conv)));
    float[] randomKernel = weights.get(Role.KERNEL.nameIn(conv));
    int oldRowSize = oldKernel.length / oldBias.length;
    int rowSize = randomKernel.length / channels;
    for (int channel = 0; channel < channels; channel++) {
      int oldChannel =
          conv.afterConv() == Op.AfterConv.CLASSIFIER_BIAS
              ? oldClassId.applyAsInt(channel)
              : (int) (channel * oldTensor.getDims(0) / channels);
      if (oldChannel < 0) {
        float[] row = rowOf(randomKernel, channel, rowSize);
        for (int i = 0; i < rowSize; i++) {
          row[i] *= NEW_CLASS_SCALE;
        }
        FoldedChannels.set(weights, conv, channel, row, 0);
      } else {
        float[] oldRow = rowOf(oldKernel, oldChannel, oldRowSize);
        float[] row = oldRow;
        if (rowSize != oldRowSize) {
          row =
              layer.input().op() instanceof Op.Input
                  ? FoldedChannels.withBands(
                      oldRow, (int) oldTensor.getDims(1), layer.input().channels())
                  : withInputsDoubled(oldRow, conv.kernel());
        }
        FoldedChannels.set(weights, conv, channel, row, oldBias[oldChannel]);
      }
    }
  }

  /** The weights of one output channel. */
  private static float[] rowOf(float[] kernel, int channel, int rowSize) {
    return Arrays.copyOfRange(kernel, channel * rowSize, (channel + 1) * rowSize);
  }

  /**
   * Splits each weight between the two copies of its input channel. The shares are uneven, as equal
   * copies would get equal gradients and never come to differ.
   */
  private float[] withInputsDoubled(float[] oldRow, Op.Kernel shape) {
    int taps = shape.rows() * shape.columns();
    float[] row = new float[2 * oldRow.length];
    for (int i = 0; i < oldRow.length; i++) {
      float share = (float) (0.5 + SHARE_DEVIATION * random.nextGaussian());
      int firstCopy = i + i / taps * taps;
      row[firstCopy] = share * oldRow[i];
      row[firstCopy + taps] = (1 - share) * oldRow[i];
    }
    return row;
  }
}
