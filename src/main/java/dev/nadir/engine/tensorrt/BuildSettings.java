package dev.nadir.engine.tensorrt;

import dev.nadir.engine.Precision;

/**
 * How a plan is built.
 *
 * @param workspaceMb the most scratch memory that a layer may use; TensorRT's default is all of it,
 *     which on a Jetson is the system's
 * @param dlaCore a core, with the GPU for the layers that it lacks, or {@link DeviceProfile#NO_DLA}
 */
public record BuildSettings(Precision precision, int workspaceMb, int dlaCore) {}
