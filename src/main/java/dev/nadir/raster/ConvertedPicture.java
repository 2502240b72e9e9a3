package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.Window;
import java.nio.ByteBuffer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;
import org.bytedeco.opencv.opencv_core.Rect;

/** A picture of RGB bytes, such as a video's frame, as floats or as one band of grey. */
final class ConvertedPicture extends RasterView {
  private final SampleFormat format;

  ConvertedPicture(Raster picture, SampleFormat format) {
    super(picture);
    if (!picture.format().equals(SampleFormat.RGB_BYTES)
        || (format.bands() != 1 && format.bands() != 3)) {
      throw new BadInputException(
          picture.path(),
          "gives " + picture.format().describe() + ", and the model takes " + format.describe());
    }
    this.format = format;
  }

  @Override
  public SampleFormat format() {
    return format;
  }

  @Override
  public Raster smallestOverview(int minWidth, int minHeight) {
    return source.smallestOverview(minWidth, minHeight).inFormat(format);
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    requireSameFormat(target);
    ByteBuffer scratch =
        ScratchBuffers.SHARED.acquire(window.area() * SampleFormat.RGB_BYTES.pixelBytes());
    try (PointerScope scope = OpenCv.scope()) {
      PixelBuffer rgb = new PixelBuffer(window.width(), window.height(), scratch);
      source.read(window, rgb, 0, 0);
      Mat bands = rgb.asMat();
      if (format.bands() == 1) {
        opencv_imgproc.cvtColor(bands, bands, opencv_imgproc.COLOR_RGB2GRAY);
      }
      Mat place = new Mat(target.asMat(), new Rect(x, y, window.width(), window.height()));
      bands.convertTo(place, place.depth());
    } finally {
      ScratchBuffers.SHARED.release(scratch);
    }
  }
}
