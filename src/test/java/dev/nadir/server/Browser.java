package dev.nadir.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Served;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;

/**
 * Debian's Chromium on a server's page. Closing fails on a console error, or on a request to any
 * other host.
 */
final class Browser implements AutoCloseable {
  private final ChromeDriver driver;
  private final Served server;

  Browser(Served server, Path downloads) {
    this.server = server;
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
      driver.get(server.url("/"));
    } catch (RuntimeException e) {
      driver.quit();
      throw e;
    }
  }

  WebElement find(String selector) throws Exception {
    server.process().until(() -> !driver.findElements(By.cssSelector(selector)).isEmpty());
    return driver.findElement(By.cssSelector(selector));
  }

  WebElement focused() {
    return driver.switchTo().activeElement();
  }

  Object eval(String expression) {
    return driver.executeScript("return " + expression);
  }

  void until(String expression) throws Exception {
    server.process().until(() -> Boolean.TRUE.equals(eval(expression)));
  }

  /** Leaves a picture in {@code target/screenshots}, to be looked at. */
  java.awt.image.BufferedImage screenshot(String name) throws IOException {
    return Images.read(
        Files.write(
            Files.createDirectories(Path.of("target/screenshots")).resolve(name + ".png"),
            driver.getScreenshotAs(OutputType.BYTES)));
  }

  @Override
  public void close() {
    try {
      assertThat(driver.manage().logs().get("browser").getAll())
          .filteredOn(
              entry -> entry.getLevel().intValue() >= java.util.logging.Level.WARNING.intValue())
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
          .allMatch(url -> url.startsWith(server.url("/")));
    } finally {
      driver.quit();
    }
  }
}
