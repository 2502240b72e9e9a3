package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Served;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.Rectangle;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;

/**
 * Debian's Chromium on a server's page. Closing fails on a console error, or on a request to any
 * other host.
 */
final class Browser implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(40);

  private final ChromeDriver driver;
  private final String origin;
  private final Screen screen;
  private boolean requestsMayFail;

  /** The sizes that the page is laid out for. All but the desktop are touched. */
  enum Screen {
    DESKTOP(1280, 800),
    TABLET(820, 1180),
    PHONE(390, 844);

    final int width;
    final int height;

    Screen(int width, int height) {
      this.width = width;
      this.height = height;
    }
  }

  Browser(Served server, Path downloads, Screen screen) {
    origin = server.url("/");
    this.screen = screen;
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Needs.program("/usr/bin/chromium"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1280,860");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setExperimentalOption(
        "prefs", Map.of("download.default_directory", downloads.toString()));
    options.setCapability("goog:loggingPrefs", Map.of("browser", "ALL", "performance", "ALL"));
    options.setPageLoadTimeout(Duration.ofSeconds(60));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(new java.io.File(Needs.program("/usr/bin/chromedriver")))
                .build(),
            options);
    try {
      resize(screen);
      cdp("Emulation.setTouchEmulationEnabled", Map.of("enabled", screen != Screen.DESKTOP));
      driver.get(origin);
    } catch (RuntimeException e) {
      driver.quit();
      throw e;
    }
  }

  void cdp(String command, Map<String, Object> parameters) {
    driver.executeCdpCommand(command, parameters);
  }

  void resize(Screen size) {
    cdp(
        "Emulation.setDeviceMetricsOverride",
        Map.of(
            "width",
            size.width,
            "height",
            size.height,
            "deviceScaleFactor",
            1,
            "mobile",
            size != Screen.DESKTOP));
  }

  /** Makes requests to addresses that match these patterns fail, and all others work. */
  void block(String... patterns) {
    allowFailedRequests();
    cdp("Network.setBlockedURLs", Map.of("urls", List.of(patterns)));
  }

  void allowFailedRequests() {
    requestsMayFail = true;
  }

  void go(String path) {
    driver.get(origin + path);
  }

  void reload() {
    driver.navigate().refresh();
  }

  /** Opens a job, by its address in the API, and waits for its map. */
  void open(String job) throws Exception {
    String id = job.substring("/api/jobs/".length());
    eval("location.hash = '" + id + "'");
    untilDrawn(id);
  }

  /** Waits for the map of a job other than the one with this id, and returns the new id. */
  String untilNewMap(String earlierId) throws Exception {
    until("location.hash.length > 30 && location.hash !== '#" + earlierId + "'");
    String id = (String) eval("location.hash.slice(1)");
    untilDrawn(id);
    return id;
  }

  private void untilDrawn(String id) throws Exception {
    until("!!document.querySelector('#jobs .done[aria-current=true][href=\"#" + id + "\"]')");
    untilDrawn();
  }

  void untilDrawn() throws Exception {
    until(
        "!!document.querySelector('#map .classes canvas') &&"
            + " Array.from(document.querySelectorAll('#map .leaflet-tile')).every((tile) =>"
            + " tile.matches('.leaflet-tile-loaded:not(.loading)') && tile.style.opacity === '1')");
  }

  WebElement find(String selector) throws Exception {
    until("!!document.querySelector(`" + selector + "`)");
    return driver.findElement(By.cssSelector(selector));
  }

  /** Clicks or taps a control once it shows, as this screen's user would. */
  void press(String selector) throws Exception {
    untilShown(selector);
    eval("document.querySelector(`" + selector + "`).scrollIntoView({block: 'nearest'})");
    drag(selector, 0.5, 0.5);
  }

  /**
   * Presses at one place of an element, and moves through the others. Each is two shares of its
   * sides.
   */
  void drag(String selector, double... places) throws Exception {
    Rectangle box = find(selector).getRect();
    for (int at = 0; at <= places.length; at += 2) {
      int place = Math.min(at, places.length - 2);
      double x = box.x + places[place] * box.width;
      double y = box.y + places[place + 1] * box.height;
      boolean isEnd = at == places.length;
      if (isEnd && places.length > 2) {
        // A finger that is lifted while it moves flings the page, and the next tap would only stop
        // that.
        Thread.sleep(150);
      }
      if (screen == Screen.DESKTOP) {
        cdp(
            "Input.dispatchMouseEvent",
            Map.of(
                "type",
                at == 0 ? "mousePressed" : isEnd ? "mouseReleased" : "mouseMoved",
                "x",
                x,
                "y",
                y,
                "button",
                "left",
                "clickCount",
                1));
      } else {
        cdp(
            "Input.dispatchTouchEvent",
            Map.of(
                "type",
                at == 0 ? "touchStart" : isEnd ? "touchEnd" : "touchMove",
                "touchPoints",
                isEnd ? List.of() : List.of(Map.of("x", x, "y", y))));
      }
    }
  }

  WebElement focused() {
    return driver.switchTo().activeElement();
  }

  /** Types keys into whatever has the focus. */
  void type(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  /** Presses Tab until a control has the focus. */
  void tabTo(String selector) throws Exception {
    untilShown(selector);
    for (int presses = 0;
        !Boolean.TRUE.equals(eval("document.activeElement.matches(`" + selector + "`)"));
        presses++) {
      assertThat(presses).as("presses of Tab on the way to " + selector).isLessThan(80);
      type(Keys.TAB);
    }
  }

  Object eval(String expression) {
    return driver.executeScript("return " + expression);
  }

  void until(String expression) throws Exception {
    long endNs = System.nanoTime() + PATIENCE.toNanos();
    while (!Boolean.TRUE.equals(eval(expression))) {
      if (System.nanoTime() - endNs > 0) {
        screenshot("stuck");
        throw new AssertionError(
            "never true: "
                + expression
                + "\n"
                + eval("document.body.innerText")
                + "\n"
                + driver.manage().logs().get("browser").getAll());
      }
      Thread.sleep(30);
    }
  }

  void untilShown(String selector) throws Exception {
    until(
        "Array.from(document.querySelectorAll(`"
            + selector
            + "`)).some((found) => found.checkVisibility({visibilityProperty: true}))");
  }

  /** Waits until an element shows, with text that a regular expression finds something in. */
  void untilText(String selector, String pattern) throws Exception {
    until(
        "Array.from(document.querySelectorAll(`"
            + selector
            + "`)).some((found) => found.checkVisibility() && /"
            + pattern
            + "/.test(found.innerText))");
  }

  /**
   * Checks the page as it is now: with axe-core, for the size of its controls, and that no user's
   * text became markup. It leaves a picture.
   */
  void inspect(String name) throws IOException {
    screenshot(name);
    try (InputStream axe = Browser.class.getResourceAsStream("/axe.min.js")) {
      if (!Boolean.TRUE.equals(eval("'axe' in window"))) {
        driver.executeScript(new String(axe.readAllBytes(), StandardCharsets.UTF_8));
      }
    }
    assertThat(
            (List<?>)
                eval(
                    "axe.run({preload: false}).then((found) => found.violations.filter((fault) =>"
                        + " /serious|critical/.test(fault.impact)).map((fault) => fault.id + ': ' +"
                        + " fault.nodes.map((node) => node.html)))"))
        .isEmpty();
    assertThat(
            (List<?>)
                eval(
                    "Array.from(document.querySelectorAll('button, a, select, input'), (control) =>"
                        + " control.type === 'checkbox' ? control.closest('label') :"
                        + " control).filter((control) => control.checkVisibility() &&"
                        + " Math.min(control.offsetWidth, control.offsetHeight) < 44).map((control)"
                        + " => control.outerHTML)"))
        .as("small controls")
        .isEmpty();
    assertThat(
            eval(
                "document.documentElement.scrollWidth + ' x ' +"
                    + " document.documentElement.scrollHeight"))
        .isEqualTo(eval("innerWidth + ' x ' + innerHeight"));
    assertThat(eval("document.querySelectorAll('[onerror], b').length")).isEqualTo(0L);
  }

  /** The share of the screen that has one of these colours. */
  double shareOfScreenIn(List<Integer> colors) throws IOException {
    BufferedImage picture = screenshot("latest");
    int[] pixels =
        picture.getRGB(0, 0, picture.getWidth(), picture.getHeight(), null, 0, picture.getWidth());
    return Arrays.stream(pixels).filter(color -> colors.contains(color & 0xffffff)).count()
        / (double) pixels.length;
  }

  /** Leaves a picture in {@code target/screenshots}, to be looked at. */
  BufferedImage screenshot(String name) throws IOException {
    return Images.read(
        Files.write(
            Files.createDirectories(Path.of("target/screenshots"))
                .resolve(name + "-" + eval("innerWidth") + ".png"),
            driver.getScreenshotAs(OutputType.BYTES)));
  }

  @Override
  public void close() {
    try {
      assertThat(driver.manage().logs().get("browser").getAll())
          .filteredOn(
              entry -> entry.getLevel().intValue() >= java.util.logging.Level.WARNING.intValue())
          .filteredOn(
              entry -> !(requestsMayFail && entry.getMessage().contains("Failed to load resource")))
          .isEmpty();
      assertThat(
              driver.manage().logs().get("performance").getAll().stream()
                  .map(LogEntry::getMessage)
                  .filter(event -> event.contains("\"Network.requestWillBeSent\""))
                  .map(
                      event ->
                          (String)
                              new Outcome(0, event, "").json("message", "params", "request", "url"))
                  .filter(url -> !url.matches("(?s)(data|chrome[\\w-]*):.*")))
          .isNotEmpty()
          .allMatch(url -> url.startsWith(origin));
    } finally {
      driver.quit();
    }
  }
}
