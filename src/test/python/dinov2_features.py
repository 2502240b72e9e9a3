"""Writes what the publisher's DINOv2 code makes of a picture, as an independent answer for Dinov2Test.

Arguments: a folder with config.json and model.safetensors, a file of RGB bytes, its width and height, and the output. That gets
the patch tokens of blocks 6, 9 and 12 after the final norm, as little-endian floats in CHW order.
"""
import sys

import numpy as np
import torch
from transformers import Dinov2Model

folder, picture, width, height, output = sys.argv[1:]
rgb = np.fromfile(picture, np.uint8).reshape(int(height), int(width), 3) / 255
pixels = torch.tensor((rgb - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225], dtype=torch.float32).permute(2, 0, 1)[None]
model = Dinov2Model.from_pretrained(folder, local_files_only=True).eval()
with torch.no_grad():
    blocks = model(pixels, output_hidden_states=True).hidden_states
    torch.cat([model.layernorm(blocks[block])[0, 1:].T for block in (6, 9, 12)]).contiguous().numpy().astype("<f4").tofile(output)
