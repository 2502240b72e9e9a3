package dev.nadir.train.torch;

import static java.util.Objects.requireNonNull;

import dev.nadir.graph.Layer;
import dev.nadir.graph.Network;
import dev.nadir.graph.Op;
import dev.nadir.graph.Parameter;
import dev.nadir.graph.Parameter.Role;
import dev.nadir.graph.Weights;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.TensorOptional;
import org.bytedeco.pytorch.TensorVector;
import org.bytedeco.pytorch.global.torch;
import org.bytedeco.pytorch.global.torch.MemoryFormat;
import org.bytedeco.pytorch.global.torch.ScalarType;

/**
 * Runs a {@link Network}'s graph on libtorch. Its tensors belong to the scope that it was made in.
 */
final class TorchNetwork {
  private static final double NORM_MOMENTUM = 0.05;

  private final List<Layer> layers;
  private final ScalarType arithmetic;
  private final Map<String, Tensor> tensors = new LinkedHashMap<>();

  /** Weights stay in FP32; {@code arithmetic} is the type of activations. */
  TorchNetwork(Network network, Weights weights, ScalarType arithmetic) {
    this.layers = network.trainingLayers();
    this.arithmetic = arithmetic;
    for (Layer layer : layers) {
      for (Parameter parameter : Parameter.of(layer)) {
        Tensor tensor = Torch.tensor(weights.get(parameter.name()), parameter.shape());
        if (parameter.role() == Role.KERNEL) {
          tensor = tensor.contiguous(MemoryFormat.ChannelsLast);
        }
        tensors.put(parameter.name(), tensor.set_requires_grad(parameter.role().learned()));
      }
    }
  }

  /** Every parameter, by name. */
  Map<String, Tensor> tensors() {
    return tensors;
  }

  /**
   * Computes {@code outputs}, in FP32, from NCHW images. In {@code training}, normalisation uses
   * and tracks batch statistics.
   */
  List<Tensor> forward(Tensor images, List<Layer> outputs, boolean training) {
    Map<Layer, Tensor> values = new HashMap<>();
    for (Layer layer : Layer.inOrder(outputs)) {
      values.put(
          layer,
          layer.op() instanceof Op.Image
              ? images.to(arithmetic).contiguous(MemoryFormat.ChannelsLast)
              : apply(layer, layer.inputs().stream().map(values::get).toList(), training));
    }
    return outputs.stream()
        .map(output -> requireNonNull(values.get(output)).to(ScalarType.Float))
        .toList();
  }

  private Tensor apply(Layer layer, List<Tensor> inputs, boolean training) {
    Op op = layer.op();
    Tensor x = inputs.get(0);
    if (op instanceof Op.Conv conv) {
      return conv(conv, x, training);
    } else if (op instanceof Op.Relu) {
      return x.relu();
    } else if (op instanceof Op.Add) {
      return x.add(inputs.get(1));
    } else if (op instanceof Op.Concat) {
      return torch.cat(new TensorVector(x, inputs.get(1)), 1);
    } else if (op instanceof Op.FirstChannels) {
      return x.narrow(1, 0, layer.channels()).contiguous(MemoryFormat.ChannelsLast);
    } else if (op instanceof Op.Upsample upsample) {
      int factor = upsample.factor();
      return upsample.bilinear()
          ? bilinear(x.to(ScalarType.Float), factor)
          : torch.upsample_nearest2d(x, x.size(2) * factor, x.size(3) * factor);
    } else if (op instanceof Op.DoubleNormalise) {
      // Dividing a softmax by its sum over channels is a softmax of its logarithm.
      Tensor logShare = x.to(ScalarType.Float).flatten(2, 3).log_softmax(2);
      return logShare.softmax(1).reshape_as(x).to(arithmetic).contiguous(MemoryFormat.ChannelsLast);
    }
    throw new IllegalArgumentException("no libtorch form for " + op);
  }

  private Tensor conv(Op.Conv conv, Tensor x, boolean training) {
    long pad = conv.kernel() / 2;
    TensorOptional bias =
        conv.finish() == Op.Finish.BIAS
            ? new TensorOptional(tensor(Role.BIAS, conv).to(arithmetic))
            : new TensorOptional();
    Tensor sum =
        torch.conv2d(
            x,
            tensor(Role.KERNEL, conv).to(arithmetic),
            bias,
            new long[] {conv.stride(), conv.stride()},
            new long[] {pad, pad},
            new long[] {1, 1},
            1);
    if (!conv.finish().normalises()) {
      return sum;
    }
    return torch.batch_norm(
        sum,
        optional(Role.SCALE, conv),
        optional(Role.BIAS, conv),
        optional(Role.MEAN, conv),
        optional(Role.VARIANCE, conv),
        training,
        NORM_MOMENTUM,
        Parameter.NORM_EPSILON,
        true);
  }

  /**
   * As two matrix products, whose gradient is far quicker on a CPU than that of libtorch's own
   * resize.
   */
  private static Tensor bilinear(Tensor x, int factor) {
    return interpolation(x.size(2), factor)
        .t()
        .matmul(x.contiguous().matmul(interpolation(x.size(3), factor)));
  }

  /** Row i holds the share of input i in each output: libtorch's resize of an identity matrix. */
  private static Tensor interpolation(long length, int factor) {
    Tensor identity = torch.eye(length).reshape(1, 1, length, length);
    return torch
        .upsample_bilinear2d(identity, new long[] {length, length * factor}, false)
        .reshape(length, length * factor);
  }

  private Tensor tensor(Role role, Op.Conv conv) {
    return requireNonNull(tensors.get(role.of(conv)));
  }

  private TensorOptional optional(Role role, Op.Conv conv) {
    return new TensorOptional(tensor(role, conv));
  }
}
