package dev.nadir.mask;

import dev.nadir.classes.LandClass;
import dev.nadir.files.Markup;
import dev.nadir.json.Json;
import dev.nadir.mask.deflate.RunDeflater;
import dev.nadir.pixels.LittleEndian;
import dev.nadir.raster.gdal.AttributeTable;
import dev.nadir.raster.tiff.TiffDirectoryWriter;
import dev.nadir.raster.tiff.TiffTags;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Supplier;

/**
 * The band of a mask's GeoTIFF: class ids, with a palette of the classes' colours, their names, and
 * the mask's record, which is asked for last.
 */
record MaskBand(List<LandClass> classes, Supplier<MaskRecord> record) implements CogBand {
  private static final ThreadLocal<RunDeflater> DEFLATERS =
      ThreadLocal.withInitial(RunDeflater::new);

  @Override
  public void addTags(TiffDirectoryWriter directory, boolean fullSize) {
    // A TIFF palette has 256 reds, then 256 greens, then 256 blues, of 16 bits each. Multiplying
    // a byte by 257 stretches it to 16 bits: 0xff becomes 0xffff.
    int[] colorMap = new int[3 * 256];
    StringBuilder metadata =
        new StringBuilder(
            "<GDALMetadata>\n"
                + "<Item name=\"DESCRIPTION\" sample=\"0\" role=\"description\">land"
                + " cover</Item>\n");
    for (LandClass landClass : classes) {
      for (int channel = 0; channel < 3; channel++) {
        colorMap[256 * channel + landClass.id()] =
            (landClass.color() >> (16 - 8 * channel) & 0xff) * 257;
      }
      // GDAL unescapes an item's text a second time, after the XML parser.
      metadata
          .append("<Item name=\"CLASS_")
          .append(landClass.id())
          .append("\" sample=\"0\">")
          .append(Markup.escapeForGdal(Markup.escapeForGdal(landClass.name())))
          .append("</Item>\n");
    }
    // GDAL 3.12 and later read the table from here, so it stays with a mask that is copied alone.
    metadata
        .append("<Item name=\"DEFAULT_RASTER_ATTRIBUTE_TABLE\" sample=\"0\" role=\"rat\">")
        .append(AttributeTable.toXml(classes))
        .append("</Item>\n");
    directory
        .shorts(TiffTags.BITS_PER_SAMPLE, 8)
        .shorts(TiffTags.PHOTOMETRIC, TiffTags.PALETTE)
        .shorts(TiffTags.COLOR_MAP, colorMap)
        .ascii(
            TiffTags.GDAL_NO_DATA,
            String.valueOf(LandClass.NO_DATA).getBytes(StandardCharsets.UTF_8));
    if (fullSize) {
      if (!record.get().equals(MaskRecord.UNKNOWN)) {
        metadata
            .append("<Item name=\"" + MaskRecord.KEY + "\">")
            .append(Markup.escapeForGdal(Markup.escapeForGdal(Json.write(record.get()))))
            .append("</Item>\n");
      }
      directory.ascii(
          TiffTags.GDAL_METADATA,
          metadata.append("</GDALMetadata>").toString().getBytes(StandardCharsets.UTF_8));
    }
  }

  /** Takes the commonest class of each 2 x 2 pixels, as an average of class ids means nothing. */
  @Override
  public void halve(
      byte[] rows, int upperStart, int lowerStart, int width, byte[] half, int halfStart) {
    int x = 0;
    while (x < width) {
      // Most of a mask is uniform, so test 8 x 2 pixels at once. A long equals itself rotated by
      // one byte only if all its bytes are equal; near the row's end, 1 makes the test fail.
      long eightPixels =
          x + Long.BYTES <= width ? (long) LittleEndian.LONGS.get(rows, upperStart + x) : 1;
      if (eightPixels == Long.rotateLeft(eightPixels, 8)
          && eightPixels == (long) LittleEndian.LONGS.get(rows, lowerStart + x)) {
        LittleEndian.INTS.set(half, halfStart + x / 2, (int) eightPixels);
        x += Long.BYTES;
        continue;
      }
      int right = Math.min(x + 1, width - 1);
      byte a = rows[upperStart + x];
      byte b = rows[upperStart + right];
      byte c = rows[lowerStart + x];
      byte d = rows[lowerStart + right];
      half[halfStart + x / 2] = commonest(a, b, c, d);
      x += 2;
    }
  }

  @Override
  public byte[] compress(byte[] tile) {
    return DEFLATERS.get().toZlib(tile, tile.length, CogLevel.TILE_PX);
  }

  /** The value that occurs most often. Of several such values, the first wins. */
  private static byte commonest(byte a, byte b, byte c, byte d) {
    if (a == b || a == c || a == d) {
      return a;
    }
    if (b == c || b == d) {
      return b;
    }
    return c == d ? c : a;
  }
}
