skip_if_not_installed("zip")

test_that("another program reads the same tables from Word as from HTML, with users' text as text", {
  skip_if_not(rmarkdown::pandoc_available())
  odd <- "<w:p> & \"s\u00e9v\u00e8re\" =1+1"
  model <- reported_model(rr = define_input(0.4321, label = odd, source = "Bell\a", confidential = TRUE))
  tables <- lapply(c("docx", "html"), function(format) {
    path <- write_report(model, withr::local_tempfile(fileext = paste0(".", format)), title = odd, redact = TRUE,
                         audit = FALSE)
    page <- system2(rmarkdown::pandoc_exec(), c("-t html --wrap=none", shQuote(path)), stdout = TRUE)
    Encoding(page) <- "UTF-8"
    gsub("<[^>]*>", "", grep("^<t[dh][ >]", page, value = TRUE))
  })
  expect_equal(tables[[1]][!grepl("[0-9]:[0-9]", tables[[1]])], tables[[2]][!grepl("[0-9]:[0-9]", tables[[2]])])
  expect_match(tables[[1]], "&lt;w:p&gt; &amp; (\"|&quot;)s\u00e9v\u00e8re(\"|&quot;) =1[+]1", all = FALSE)
  expect_true("[redacted]" %in% tables[[1]])
})

test_that("Word marks confidential cells, and the file holds no author and no picture that is redacted", {
  blocks <- list(table_block(list(Item = c("open", "shut"), Value = marked(c(11, 22), c(FALSE, TRUE))), "Two"),
                 figure_block(stop("It is never drawn."), "A plot.", secret = TRUE))
  path <- withr::local_tempfile(fileext = ".docx")
  write_docx("Title", finish_blocks(blocks, redact = TRUE), path)
  files <- unzip(path, exdir = withr::local_tempdir())
  expect_no_match(files, "docProps|media")
  expect_no_match(readLines(grep("document.xml$", files, value = TRUE), warn = FALSE), ">22<")
  runs <- unlist(strsplit(word_table(finish_blocks(blocks[1])[[1]]), "<w:r>"))
  expect_match(grep("w:highlight", runs, value = TRUE), ">22<")
})

test_that("Word cannot end a line between a number and its sign", {
  block <- finish_blocks(table_block(list(Range = "-2.1 to -0.6", Name = "life-table"), "Signs"))[[1]]
  xml <- paste(word_table(block), collapse = "")
  expect_match(gsub("</?w:t( [^>]*)?>", "", xml), "-2.1 to <w:noBreakHyphen/>0.6", fixed = TRUE)
  expect_match(xml, "life-table", fixed = TRUE)
})
