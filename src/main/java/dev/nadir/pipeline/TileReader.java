package dev.nadir.pipeline;

import dev.nadir.confidence.Content;
import dev.nadir.confidence.ContentCheck;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;

/** The pipeline's first stage, for one image. Threads may read different passes at once. */
record TileReader(ImageJob job, Workspace workspace) {
  /**
   * Fills a buffer with one view of a tile, and notes in the tile's task what was found.
   *
   * @return false if the tile has no valid pixel, and so was not read
   */
  boolean read(int tile, int view, PixelBuffer buffer) {
    Window input = workspace.grid.input(tile, buffer.width(), buffer.height());
    Window inside = input.intersect(job.resampled().bounds());
    Window inBuffer = inside.relativeTo(input);
    Validity validity = job.resampled().validity(inside);
    Content content = Content.GROUND;
    if (validity != Validity.NONE) {
      job.resampled().read(inside, buffer, inBuffer.x(), inBuffer.y());
      if (view == 0 && validity == Validity.FULL) {
        content = ContentCheck.ofTile(buffer, inBuffer, job.isResampled());
      }
      buffer.reflectAround(inBuffer);
      buffer.flip(TileGrid.flipsColumns(view), TileGrid.flipsRows(view));
    }
    // A tile's views may be read by different threads, so only the first one writes its task.
    if (view == 0) {
      TileTask task = workspace.taskOf(tile);
      task.tile = tile;
      task.pixels = workspace.grid.finalPixels(tile);
      task.skipped = validity == Validity.NONE;
      task.content = content;
      findNoData(task);
      if (task.skipped) {
        workspace.stitcher.skip(tile);
      }
    }
    return validity != Validity.NONE;
  }

  private void findNoData(TileTask task) {
    int area = task.pixels.area();
    task.validity = area == 0 ? Validity.NONE : job.image().validity(task.pixels);
    if (task.validity == Validity.PART) {
      if (task.noData.length < area) {
        task.noData = new byte[area];
      }
      job.image().readNoData(task.pixels, task.noData);
    }
  }
}
