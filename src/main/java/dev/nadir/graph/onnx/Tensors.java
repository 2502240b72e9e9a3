package dev.nadir.graph.onnx;

import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.TypeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.ByteString;
import dev.nadir.files.Float16;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.util.Arrays;

/**
 * Converts ONNX constants to and from Java arrays, and declares the inputs and outputs of a graph.
 */
public final class Tensors {
  private Tensors() {}

  /** A float constant; no {@code shape} makes a scalar. */
  public static TensorProto ofFloats(String name, float[] values, long... shape) {
    ByteBuffer bytes = allocate(values.length * Float.BYTES);
    bytes.asFloatBuffer().put(values);
    return ofRawBytes(name, DataType.FLOAT, bytes.array(), shape);
  }

  /** A constant of 16-bit floats, each the nearest to its value. */
  public static TensorProto ofHalves(String name, float[] values, long... shape) {
    ByteBuffer bytes = allocate(values.length * Short.BYTES);
    for (float value : values) {
      bytes.putShort(Float16.fromFloat(value));
    }
    return ofRawBytes(name, DataType.FLOAT16, bytes.array(), shape);
  }

  /** A constant of int8, uint8 or int32. */
  public static TensorProto ofIntegers(String name, DataType type, int[] values, long... shape) {
    ByteBuffer bytes = allocate(values.length * (type == DataType.INT32 ? Integer.BYTES : 1));
    for (int value : values) {
      if (type == DataType.INT32) {
        bytes.putInt(value);
      } else {
        bytes.put((byte) value);
      }
    }
    return ofRawBytes(name, type, bytes.array(), shape);
  }

  /** A vector of int64. */
  public static TensorProto ofLongs(String name, long... values) {
    ByteBuffer bytes = allocate(values.length * Long.BYTES);
    bytes.asLongBuffer().put(values);
    return ofRawBytes(name, DataType.INT64, bytes.array(), values.length);
  }

  private static TensorProto ofRawBytes(String name, DataType type, byte[] raw, long... shape) {
    TensorProto.Builder tensor =
        TensorProto.newBuilder()
            .setName(name)
            .setDataType(type.getNumber())
            .setRawData(ByteString.copyFrom(raw));
    Arrays.stream(shape).forEach(tensor::addDims);
    return tensor.build();
  }

  /** The values of a float constant. */
  public static float[] floatValues(TensorProto tensor) {
    if (tensor.hasRawData()) {
      FloatBuffer raw = raw(tensor).asFloatBuffer();
      float[] values = new float[raw.remaining()];
      raw.get(values);
      return values;
    }
    float[] values = new float[tensor.getFloatDataCount()];
    for (int i = 0; i < values.length; i++) {
      values[i] = tensor.getFloatData(i);
    }
    return values;
  }

  /** The values of an int8, uint8 or int32 constant. */
  public static int[] intValues(TensorProto tensor) {
    if (!tensor.hasRawData()) {
      return tensor.getInt32DataList().stream().mapToInt(Integer::intValue).toArray();
    }
    ByteBuffer raw = raw(tensor);
    boolean isInt32 = hasType(tensor, DataType.INT32);
    int byteMask = hasType(tensor, DataType.UINT8) ? 0xff : -1;
    int[] values = new int[raw.remaining() / (isInt32 ? Integer.BYTES : 1)];
    for (int i = 0; i < values.length; i++) {
      values[i] = isInt32 ? raw.getInt() : raw.get() & byteMask;
    }
    return values;
  }

  /** The values of an int64 constant. */
  public static long[] longValues(TensorProto tensor) {
    if (!tensor.hasRawData()) {
      return tensor.getInt64DataList().stream().mapToLong(Long::longValue).toArray();
    }
    long[] values = new long[tensor.getRawData().size() / Long.BYTES];
    raw(tensor).asLongBuffer().get(values);
    return values;
  }

  /** A constant's dimensions. */
  public static long[] shape(TensorProto tensor) {
    return tensor.getDimsList().stream().mapToLong(Long::longValue).toArray();
  }

  /** Whether a constant has elements of {@code type}. */
  public static boolean hasType(TensorProto tensor, DataType type) {
    return tensor.getDataType() == type.getNumber();
  }

  /**
   * Declares a graph's input or output. A negative dimension stands for one that may have any size.
   */
  public static ValueInfoProto declare(String name, DataType type, long... shape) {
    TypeProto.Tensor.Builder tensor = TypeProto.Tensor.newBuilder().setElemType(type.getNumber());
    for (int axis = 0; axis < shape.length; axis++) {
      TensorShapeProto.Dimension.Builder dimension = tensor.getShapeBuilder().addDimBuilder();
      if (shape[axis] < 0) {
        dimension.setDimParam(name + "_" + axis);
      } else {
        dimension.setDimValue(shape[axis]);
      }
    }
    return ValueInfoProto.newBuilder()
        .setName(name)
        .setType(TypeProto.newBuilder().setTensorType(tensor))
        .build();
  }

  /** Declares an output whose type and shape are left for the runtime to find. */
  public static ValueInfoProto nameOnly(String name) {
    return ValueInfoProto.newBuilder().setName(name).build();
  }

  /** The declared dimensions of an input or output, with -1 for one that may have any size. */
  public static long[] shape(ValueInfoProto value) {
    return value.getType().getTensorType().getShape().getDimList().stream()
        .mapToLong(dimension -> dimension.getDimValue() > 0 ? dimension.getDimValue() : -1)
        .toArray();
  }

  private static ByteBuffer allocate(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static ByteBuffer raw(TensorProto tensor) {
    return tensor.getRawData().asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
  }
}
