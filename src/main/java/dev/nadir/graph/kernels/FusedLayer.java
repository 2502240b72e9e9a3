package dev.nadir.graph.kernels;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import dev.nadir.graph.onnx.OnnxGraph;
import java.util.List;
import java.util.Optional;

/**
 * A convolution with the nodes around it that one of Nadir's operators does in the same pass. A
 * <em>residual</em> is an earlier tensor that is added to the convolution's result.
 */
sealed interface FusedLayer permits FloatLayer, ByteLayer {
  Geometry geometry();

  /** The tensor that the operator reads. */
  String input();

  Optional<String> residual();

  /** The node whose output the operator produces. */
  NodeProto lastNode();

  default String output() {
    return lastNode().getOutput(0);
  }

  /** The same layer, with the Add that follows it, if there is one. Its shapes are not checked. */
  Optional<FusedLayer> withFollowingAdd(OnnxGraph graph);

  /** The operator's name in {@code operators.cpp}. */
  String operator();

  /** The names of the operator's constant inputs. Those that the graph lacks are added to it. */
  List<String> constantsIn(OnnxGraph graph);

  /** The attributes that say what becomes of each sum. */
  List<AttributeProto> finishAttributes();

  /** The input of an Add that is not {@code tensor}. */
  static String otherInput(NodeProto add, String tensor) {
    return add.getInput(add.getInput(0).equals(tensor) ? 1 : 0);
  }
}
