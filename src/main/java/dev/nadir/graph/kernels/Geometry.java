package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import dev.nadir.graph.onnx.Nodes;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The channels of a two-dimensional convolution, and how its kernel moves. */
record Geometry(long inputChannels, long outputChannels, Axis rows, Axis columns) {
  /** The same limit is in {@code weights.cpp}, which chooses each layer's kernel. */
  private static final int MIN_WINOGRAD_CHANNELS = 16;

  /** How the kernel moves along one axis. */
  record Axis(long size, long stride, long dilation, long padBefore, long padAfter) {
    /** How much shorter the output would be than the input, at a stride of 1. */
    long shortening() {
      return dilation * (size - 1) - padBefore - padAfter;
    }

    private boolean suitsWinograd() {
      return size == 3 && stride == 1 && dilation == 1;
    }
  }

  /** Gives nothing for a convolution in groups, or one whose padding depends on its input. */
  static Optional<Geometry> readFrom(NodeProto conv, TensorProto kernel) {
    List<Long> strides = integers(conv, "strides", 2, 1);
    List<Long> dilations = integers(conv, "dilations", 2, 1);
    List<Long> pads = integers(conv, "pads", 4, 0);
    if (kernel.getDimsCount() != 4
        || Nodes.readInt(conv, "group", 1) != 1
        || !Nodes.readText(conv, "auto_pad", "NOTSET").equals("NOTSET")
        || strides.size() != 2
        || dilations.size() != 2
        || pads.size() != 4) {
      return Optional.empty();
    }
    return Optional.of(
        new Geometry(
            kernel.getDims(1),
            kernel.getDims(0),
            new Axis(kernel.getDims(2), strides.get(0), dilations.get(0), pads.get(0), pads.get(2)),
            new Axis(
                kernel.getDims(3), strides.get(1), dilations.get(1), pads.get(1), pads.get(3))));
  }

  private static List<Long> integers(NodeProto conv, String name, int count, long fallback) {
    return Nodes.findAttribute(conv, name)
        .map(AttributeProto::getIntsList)
        .orElse(Collections.nCopies(count, fallback));
  }

  /** Whether Winograd's method, which needs a quarter of the products, can compute it. */
  boolean suitsWinograd() {
    return rows.suitsWinograd()
        && columns.suitsWinograd()
        && Math.min(inputChannels, outputChannels) >= MIN_WINOGRAD_CHANNELS;
  }

  /** The attributes of Nadir's operators that say how the kernel moves. */
  List<AttributeProto> attributes() {
    return List.of(
        Nodes.intsAttribute("strides", rows.stride, columns.stride),
        Nodes.intsAttribute("dilations", rows.dilation, columns.dilation),
        Nodes.intsAttribute(
            "pads", rows.padBefore, columns.padBefore, rows.padAfter, columns.padAfter));
  }
}
