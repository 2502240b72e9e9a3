package dev.nadir.graph.onnx;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * How a tensor's real values are stored as integers: {@code real = (integer - zeroPoint) * scale}.
 *
 * <p>In ONNX, a QuantizeLinear node (Q) rounds floats to integers, and a DequantizeLinear node (DQ)
 * turns them back. A back end runs an operator that stands between a DQ and a Q on the integers
 * themselves. Both nodes take the scale and the zero point as operands, which this record holds.
 *
 * @param type the integers' type
 * @param scales one for the whole tensor, or one for each channel along {@code axis}
 * @param zeroPoints one for each scale
 */
public record Quantization(DataType type, float[] scales, int[] zeroPoints, int axis) {
  /**
   * Reads the operands of a Q or DQ node. Gives nothing if they are not constants, or if the
   * integers are not of 8 or 32 bits.
   */
  public static Optional<Quantization> readFrom(OnnxGraph graph, NodeProto node) {
    Optional<float[]> scales =
        graph
            .constant(Nodes.inputOrEmpty(node, 1))
            .filter(scale -> Tensors.hasType(scale, DataType.FLOAT))
            .map(Tensors::floatValues)
            .filter(values -> values.length > 0);
    Optional<TensorProto> zeroPoint = graph.constant(Nodes.inputOrEmpty(node, 2));
    boolean zeroPointIsComputed = zeroPoint.isEmpty() && !Nodes.inputOrEmpty(node, 2).isEmpty();
    if (scales.isEmpty() || zeroPointIsComputed) {
      return Optional.empty();
    }
    // With no zero point, the type is that of the stored integers, or else ONNX's default.
    Optional<TensorProto> integers = zeroPoint;
    if (integers.isEmpty() && Nodes.isOp(node, "DequantizeLinear")) {
      integers = graph.constant(node.getInput(0));
    }
    DataType type =
        integers.map(tensor -> DataType.forNumber(tensor.getDataType())).orElse(DataType.UINT8);
    if (type != DataType.INT8 && type != DataType.UINT8 && type != DataType.INT32) {
      return Optional.empty();
    }
    int[] zeroPoints =
        Arrays.copyOf(zeroPoint.map(Tensors::intValues).orElse(new int[0]), scales.get().length);
    return Optional.of(
        new Quantization(type, scales.get(), zeroPoints, (int) Nodes.readInt(node, "axis", 1)));
  }

  /** One scale for a whole tensor. */
  public static Quantization perTensor(DataType type, float scale, int zeroPoint) {
    return new Quantization(type, new float[] {scale}, new int[] {zeroPoint}, 1);
  }

  /** Whether one scale serves the whole tensor. */
  public boolean isPerTensor() {
    return scales.length == 1;
  }

  /** Whether quantizing {@code byte / 255} gives the same byte again. */
  public boolean restoresImageBytes() {
    return type == DataType.UINT8
        && isPerTensor()
        && zeroPoints[0] == 0
        && Math.abs(scales[0] * 255 - 1) < 1e-4;
  }

  /** Adds the scale and the zero point to a graph, and returns their names. */
  public List<String> addOperandsTo(OnnxGraph graph) {
    long[] shape = isPerTensor() ? new long[0] : new long[] {scales.length};
    return List.of(
        graph.addConstant(Tensors.ofFloats("scale", scales, shape)),
        graph.addConstant(Tensors.ofIntegers("zero_point", type, zeroPoints, shape)));
  }

  /**
   * Adds {@code values} to the graph as a constant, and returns a DQ node that turns them into
   * floats. The caller must still put that node into the graph.
   */
  public NodeProto newDequantizeNode(OnnxGraph graph, String name, int[] values, long... shape) {
    List<String> inputs = new ArrayList<>(addOperandsTo(graph));
    inputs.add(0, graph.addConstant(Tensors.ofIntegers(name, type, values, shape)));
    return isPerTensor()
        ? graph.newNode("DequantizeLinear", inputs)
        : graph.newNode("DequantizeLinear", inputs, Nodes.intAttribute("axis", axis));
  }

  /** Adds a Q and a DQ with these operands at the graph's end, and returns the rounded tensor. */
  public static String appendRounding(OnnxGraph graph, String tensor, List<String> operands) {
    List<String> inputs = new ArrayList<>(operands);
    inputs.add(0, tensor);
    inputs.set(0, graph.appendNode("QuantizeLinear", inputs));
    return graph.appendNode("DequantizeLinear", inputs);
  }

  /**
   * A copy of a Q or DQ node with another scale and zero point, named as {@link #addOperandsTo}
   * returned them.
   */
  public static NodeProto withOperands(NodeProto node, List<String> operands) {
    return node.toBuilder().clearInput().addInput(node.getInput(0)).addAllInput(operands).build();
  }
}
