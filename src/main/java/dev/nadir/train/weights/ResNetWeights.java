package dev.nadir.train.weights;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.Safetensors;
import dev.nadir.files.Sha256;
import dev.nadir.graph.builder.Layer;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Op;
import dev.nadir.graph.builder.Parameter;
import dev.nadir.graph.builder.Weights;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxFile;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.nets.Networks;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.regex.Pattern;

/**
 * Reads the weights of a torchvision ResNet, from safetensors or ONNX, into a network's backbone.
 */
public final class ResNetWeights {
  private static final double[] IMAGENET_MEAN = {0.485, 0.456, 0.406};
  private static final double[] IMAGENET_STD = {0.229, 0.224, 0.225};

  /** A convolution's weights, into which its batch normalisation is folded (multiplied). */
  private record FoldedConv(float[] kernel, float[] bias) {

    /** Changes the arrays in place, and returns this. */
    FoldedConv foldBatchNorm(
        float[] scale, float[] shift, float[] mean, float[] variance, double epsilon) {
      int size = kernel.length / bias.length;
      for (int channel = 0; channel < bias.length; channel++) {
        double gain = scale[channel] / Math.sqrt(variance[channel] + epsilon);
        bias[channel] = (float) (shift[channel] + gain * (bias[channel] - mean[channel]));
        for (int i = channel * size; i < (channel + 1) * size; i++) {
          kernel[i] = (float) (kernel[i] * gain);
        }
      }
      return this;
    }
  }

  private ResNetWeights() {}

  /**
   * The file's weights for the backbone, and random weights for the other layers. The ResNet
   * expects ImageNet's input scaling, which is folded into its first convolution.
   */
  public static InitialWeights read(Path file, Network network, long seed) {
    List<Layer> layers =
        network.withBands(3).inferenceLayers().stream()
            .filter(
                layer ->
                    layer.op() instanceof Op.Conv conv
                        && conv.name().startsWith(Networks.RESNET_PREFIX))
            .toList();
    if (layers.isEmpty()) {
      throw new BadInputException(
          Message.of(
              network.name(),
              " has no ResNet backbone; ",
              Setting.FROM,
              " starts it from a Nadir model"));
    }
    List<FoldedConv> convolutions =
        InputFile.extension(file).equals("onnx") ? fromOnnx(file) : fromSafetensors(file, layers);
    if (convolutions.size() != layers.size()) {
      throw new BadInputException(
          file,
          "has "
              + convolutions.size()
              + " convolutions, but the ResNet of "
              + network.name()
              + " has "
              + layers.size());
    }
    Weights weights = Weights.random(network, seed);
    Set<String> pretrained = new HashSet<>();
    for (int i = 0; i < layers.size(); i++) {
      Op.Conv conv = (Op.Conv) layers.get(i).op();
      FoldedConv folded = convolutions.get(i);
      int size = Parameter.ownedBy(layers.get(i)).get(0).size() / layers.get(i).channels();
      if (folded.bias.length != layers.get(i).channels()
          || folded.kernel.length != size * folded.bias.length) {
        throw new BadInputException(
            file,
            "its "
                + torchvisionName(layers.get(i))
                + " has another shape than that of "
                + network.name());
      }
      for (int channel = 0; channel < folded.bias.length; channel++) {
        float[] row = Arrays.copyOfRange(folded.kernel, channel * size, (channel + 1) * size);
        float biasShift = i == 0 ? foldImageNetScaling(row) : 0;
        FoldedChannels.set(
            weights,
            conv,
            channel,
            i == 0 ? FoldedChannels.withBands(row, 3, network.bands()) : row,
            folded.bias[channel] + biasShift);
      }
      pretrained.add(conv.name());
    }
    return new InitialWeights(
        weights,
        pretrained,
        new InitialWeights.Origin(Sha256.hexOf(file), /* from= */ null, /* fromSha256= */ null));
  }

  /**
   * Changes the kernel of one output channel in place, so that it takes RGB from 0 to 1. Returns
   * what must be added to its bias.
   */
  private static float foldImageNetScaling(float[] row) {
    double shift = 0;
    for (int i = 0; i < row.length; i++) {
      row[i] = (float) (row[i] / IMAGENET_STD[3 * i / row.length]);
      shift -= row[i] * IMAGENET_MEAN[3 * i / row.length];
    }
    return (float) shift;
  }

  private static String torchvisionName(Layer layer) {
    return ((Op.Conv) layer.op()).name().substring(Networks.RESNET_PREFIX.length());
  }

  private static List<FoldedConv> fromSafetensors(Path file, List<Layer> layers) {
    Map<String, float[]> arrays =
        Safetensors.read(file)
            .orElseThrow(
                () ->
                    new BadInputException(
                        file,
                        "is neither a safetensors file nor an .onnx one; a .pth file must be saved"
                            + " as one of them first"))
            .arrays();
    // A wrapper may have put a prefix, such as "backbone.", before every name.
    String knownName = "layer1.0.conv1.weight";
    String prefix =
        arrays.keySet().stream()
            .filter(name -> name.endsWith(knownName))
            .map(name -> name.substring(0, name.length() - knownName.length()))
            .findFirst()
            .orElse("");
    Pattern kernelName =
        Pattern.compile(
            Pattern.quote(prefix) + "(layer\\d\\.\\d+\\.)?(conv\\d|downsample\\.0)\\.weight");
    long count = arrays.keySet().stream().filter(kernelName.asMatchPredicate()).count();
    if (count != layers.size()) {
      throw new BadInputException(
          file,
          "has "
              + count
              + " convolutions with torchvision's names, but this network's ResNet has "
              + layers.size());
    }
    List<FoldedConv> convolutions = new ArrayList<>();
    for (Layer layer : layers) {
      String batchNorm =
          torchvisionName(layer)
              .replaceFirst("conv(\\d)$", "bn$1")
              .replace("downsample.0", "downsample.1");
      BiFunction<String, Integer, float[]> array =
          (name, size) ->
              Optional.ofNullable(arrays.get(prefix + name))
                  .filter(values -> values.length == size)
                  .orElseThrow(
                      () ->
                          new BadInputException(
                              file, "lacks " + prefix + name + " with " + size + " values"));
      int channels = layer.channels();
      convolutions.add(
          new FoldedConv(
                  array.apply(
                      torchvisionName(layer) + ".weight", Parameter.ownedBy(layer).get(0).size()),
                  new float[channels])
              .foldBatchNorm(
                  array.apply(batchNorm + ".weight", channels),
                  array.apply(batchNorm + ".bias", channels),
                  array.apply(batchNorm + ".running_mean", channels),
                  array.apply(batchNorm + ".running_var", channels),
                  Parameter.NORM_EPSILON));
    }
    return convolutions;
  }

  /**
   * Exporters rename the weights, so the convolutions are matched by their order. In each block,
   * the network has the main branch first and then the shortcut.
   */
  private static List<FoldedConv> fromOnnx(Path file) {
    OnnxGraph graph =
        new OnnxGraph(
            OnnxFile.withExternalWeights(
                file, OnnxFile.parse(file.toString(), InputFile.bytes(file, OnnxFile.MAX_BYTES))));
    List<FoldedConv> convolutions = new ArrayList<>();
    List<FoldedConv> shortcuts = new ArrayList<>();
    for (NodeProto node : graph.nodes()) {
      if (Nodes.isOp(node, "Conv")) {
        IntFunction<float[]> operand = index -> floats(file, graph, node.getInput(index));
        int channels = (int) constant(file, graph, Nodes.inputOrEmpty(node, 1)).getDims(0);
        FoldedConv folded =
            new FoldedConv(
                operand.apply(1),
                Nodes.inputOrEmpty(node, 2).isEmpty() ? new float[channels] : operand.apply(2));
        Optional<NodeProto> batchNorm =
            graph.consumers(node.getOutput(0)).stream()
                .filter(next -> Nodes.isOp(next, "BatchNormalization"))
                .findFirst();
        batchNorm.ifPresent(
            next ->
                folded.foldBatchNorm(
                    floats(file, graph, next.getInput(1)),
                    floats(file, graph, next.getInput(2)),
                    floats(file, graph, next.getInput(3)),
                    floats(file, graph, next.getInput(4)),
                    Nodes.findAttribute(next, "epsilon")
                        .map(value -> (double) value.getF())
                        .orElse(Parameter.NORM_EPSILON)));
        boolean isShortcut =
            graph.consumers(node.getInput(0)).size() > 1
                && graph.consumers(batchNorm.orElse(node).getOutput(0)).stream()
                    .anyMatch(next -> Nodes.isOp(next, "Add"));
        (isShortcut ? shortcuts : convolutions).add(folded);
      } else if (Nodes.isOp(node, "Add")) {
        convolutions.addAll(shortcuts);
        shortcuts.clear();
      }
    }
    return convolutions;
  }

  private static float[] floats(Path file, OnnxGraph graph, String name) {
    return Tensors.floatValues(constant(file, graph, name));
  }

  /** PyTorch's exporter stores equal weights once, and passes them on through Identity. */
  private static TensorProto constant(Path file, OnnxGraph graph, String name) {
    return graph
        .constant(graph.producer(name, "Identity").map(node -> node.getInput(0)).orElse(name))
        .filter(tensor -> Tensors.hasType(tensor, DataType.FLOAT) && tensor.getDimsCount() > 0)
        .orElseThrow(
            () ->
                new BadInputException(
                    file, "its weights " + name + " are not stored as FP32 constants"));
  }
}
