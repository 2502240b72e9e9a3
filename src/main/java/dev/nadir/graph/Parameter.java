package dev.nadir.graph;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** One named array of a network's weights. */
public record Parameter(String name, Role role, long[] shape) {
  /** Added to the variance in batch normalisation. */
  public static final double NORM_EPSILON = 1e-5;

  /** What the array is for. */
  public enum Role {
    KERNEL,
    BIAS,
    SCALE,
    MEAN,
    VARIANCE,
    GAIN;

    /** The name of this array for a convolution. */
    public String of(Op.Conv conv) {
      return of(conv.name());
    }

    /** The name of this array for a layer. */
    public String of(String layer) {
      return layer + "." + name().toLowerCase(Locale.ROOT);
    }

    /** Whether gradients change it; the others are running statistics. */
    public boolean learned() {
      return this != MEAN && this != VARIANCE;
    }
  }

  /** The parameters that a layer owns. */
  public static List<Parameter> of(Layer layer) {
    if (layer.op() instanceof Op.Gain gain) {
      return List.of(new Parameter(Role.GAIN.of(gain.name()), Role.GAIN, new long[] {1}));
    }
    if (!(layer.op() instanceof Op.Conv conv)) {
      return List.of();
    }
    long[] kernel = {
      layer.channels(),
      conv.kernel().depthwise() ? 1 : layer.input().channels(),
      conv.kernel().rows(),
      conv.kernel().columns()
    };
    List<Role> perChannel =
        switch (conv.finish()) {
          case NONE -> List.of();
          case BIAS, SCORES -> List.of(Role.BIAS);
          case NORM, RESIDUAL_NORM -> List.of(Role.SCALE, Role.BIAS, Role.MEAN, Role.VARIANCE);
        };
    return Stream.concat(
            Stream.of(new Parameter(Role.KERNEL.of(conv), Role.KERNEL, kernel)),
            perChannel.stream()
                .map(role -> new Parameter(role.of(conv), role, new long[] {layer.channels()})))
        .toList();
  }

  /** The number of values. */
  public int size() {
    return Math.toIntExact(Arrays.stream(shape).reduce(1, Math::multiplyExact));
  }
}
