"""Prints how many tiles a second OpenVINO runs. Usage: openvino_rate.py MODEL.onnx TILE_PX THREADS SECONDS

It gets the same help as Nadir's engine: it takes bytes pixel by pixel, and leaves out the last enlargement of the scores.
"""
import sys
import time

# OpenVINO sends usage data through this package. It goes without when the import fails.
sys.modules["openvino_telemetry"] = None

import numpy
import openvino
from openvino.preprocess import PrePostProcessor

WARM_UP_SECONDS = 0.3


def read_model(core: openvino.Core, path: str, tile_px: int) -> openvino.Model:
    stored = core.read_model(path)
    stored.reshape([1, 3, tile_px, tile_px])
    enlargement = stored.get_results()[0].input_value(0).get_node()
    if enlargement.get_type_name() != "Interpolate":
        sys.exit(f"{path} does not end with a Resize")
    steps = PrePostProcessor(openvino.Model([enlargement.input_value(0)], stored.get_parameters()))
    steps.input().tensor().set_element_type(openvino.Type.u8).set_layout(openvino.Layout("NHWC"))
    steps.input().model().set_layout(openvino.Layout("NCHW"))
    steps.input().preprocess().convert_element_type(openvino.Type.f32).scale(255)
    return steps.build()


def tiles_per_second(queue: openvino.AsyncInferQueue, seconds: float) -> float:
    start = time.perf_counter()
    tiles = 0
    while time.perf_counter() - start < seconds:
        queue.start_async()
        tiles += 1
    queue.wait_all()
    return tiles / (time.perf_counter() - start)


def main(path: str, tile_px: int, threads: int, seconds: float) -> None:
    core = openvino.Core()
    # A tile on each thread, as in Nadir. Without the last setting, OpenVINO would run an FP32 model in BF16.
    settings = {"NUM_STREAMS": threads, "INFERENCE_NUM_THREADS": threads, "INFERENCE_PRECISION_HINT": "f32"}
    queue = openvino.AsyncInferQueue(core.compile_model(read_model(core, path, tile_px), "CPU", settings), threads + 2)
    pixels = numpy.random.default_rng(1).integers(0, 256, (1, tile_px, tile_px, 3), numpy.uint8)
    for request in queue:
        request.set_input_tensor(openvino.Tensor(pixels))
    tiles_per_second(queue, WARM_UP_SECONDS)
    print(tiles_per_second(queue, seconds))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]))
