package dev.nadir.raster;

import dev.nadir.files.InputFile;
import dev.nadir.files.XmlElement;
import dev.nadir.files.XmlReader;
import dev.nadir.raster.picture.PngFile;
import dev.nadir.raster.tiff.TiffFile;
import dev.nadir.raster.tiff.TiffTags;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Reads the named texts that come with an image: GDAL's metadata in a GeoTIFF, or a PNG's own. */
public final class EmbeddedText {
  private static final int MAX_TEXT_BYTES = 1 << 20;
  private static final int PNG_SIGNATURE_BYTES = 8;
  private static final int INTERNATIONAL_TEXT = 0x69545874;

  private EmbeddedText() {}

  /** The texts by their names. Other formats have none. */
  public static Map<String, String> read(Path file) {
    int magic = RasterFiles.magic(file);
    if (magic == PngFile.MAGIC) {
      return ofPng(file);
    }
    Map<String, String> texts = new HashMap<>();
    if (TiffFile.hasMagic(magic)) {
      try (TiffFile tiff = TiffFile.open(file, file)) {
        for (XmlElement item :
            XmlReader.findAll(tiff.main().text(TiffTags.GDAL_METADATA), "Item")) {
          // GDAL escapes an item's text twice.
          texts.put(
              item.attribute("name", ""),
              item.text()
                  .replace("&lt;", "<")
                  .replace("&gt;", ">")
                  .replace("&quot;", "\"")
                  .replace("&amp;", "&"));
        }
      }
    }
    return texts;
  }

  /**
   * Each chunk is its length, its type, its data and a checksum. A text is its name, five zeros,
   * and the rest.
   */
  private static Map<String, String> ofPng(Path file) {
    Map<String, String> texts = new HashMap<>();
    try (FileChannel channel = InputFile.open(file)) {
      ByteBuffer header = ByteBuffer.allocate(2 * Integer.BYTES);
      for (long at = PNG_SIGNATURE_BYTES; channel.read(header.clear(), at) == header.capacity(); ) {
        long length = Integer.toUnsignedLong(header.getInt(0));
        if (header.getInt(Integer.BYTES) == INTERNATIONAL_TEXT && length <= MAX_TEXT_BYTES) {
          ByteBuffer data = ByteBuffer.allocate((int) length);
          channel.read(data, at + header.capacity());
          String[] parts = new String(data.array(), StandardCharsets.UTF_8).split("\0{5}", 2);
          texts.put(parts[0], parts[parts.length - 1]);
        }
        at += length + PngFile.CHUNK_OVERHEAD_BYTES;
      }
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
    return texts;
  }
}
