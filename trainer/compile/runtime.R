predicted <- local({
  model <- MODEL

  as_number <- function(text) suppressWarnings(as.numeric(ifelse(grepl("^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?$", text), text, NA)))
  either <- function(first, second) ifelse(is.na(first), second, first)
  part <- function(text, pattern, k) ifelse(grepl(pattern, text, TRUE, TRUE), sub(pattern, paste0("\\", k), text, TRUE, TRUE), NA)

  # A column goes by its own cells where they tell, and otherwise as in training.
  by_evidence <- function(usual, other) if (sum(is.na(usual)) > sum(is.na(other))) either(other, usual) else either(usual, other)

  hours_of <- function(text) {
    field <- function(k) part(text, "^(\\d{1,3}):([0-5]\\d):?([0-9.]*) ?([ap]m)?$", k)
    hour <- ifelse(field(4) == "", as_number(field(1)), as_number(field(1)) %% 12 + 12 * grepl("p", field(4), TRUE))
    (3600 * hour + 60 * as_number(field(2)) + either(as_number(field(3)), 0)) / 3600
  }

  read_numbers <- function(text, input) {
    bare <- if (is.null(input$bounds)) text else sub("^[<>\u2264\u2265]=? ?", "", text)
    if (is.null(input$unit)) bare <- gsub("(US|R|A|C)?\\p{Sc}", "", bare, perl = TRUE)
    else bare <- sub(input$unit, "", bare, fixed = TRUE)
    bare <- gsub("^\\((.*)\\)$|^(.+)-$", "-\\1\\2", gsub("[ %'\u2019\u00a0\u202f]", "", gsub("[\u2212\u2013]", "-", bare)))
    under <- function(mark, group) {
      grouped <- grepl(sprintf("^[+-]?[1-9]\\d{0,2}([%s]\\d\\d)*([%s]\\d{3})+([%s]\\d*)?$", group, group, mark), bare, perl = TRUE)
      digits <- ifelse(grouped, gsub(group, "", bare, fixed = TRUE), ifelse(grepl(group, bare, fixed = TRUE), NA, bare))
      as_number(sub(mark, ".", digits, fixed = TRUE))
    }
    number <- if (is.null(input$decimal)) by_evidence(under(".", ","), under(",", ".")) else by_evidence(under(",", "."), under(".", ","))
    if (identical(input$bounds, "half")) number <- number / ifelse(grepl("^[<\u2264]", text), 2, 1)
    if (identical(input$percent, "fraction")) number <- ifelse(grepl("%", text, fixed = TRUE), signif(number / 100, 15), number)
    if (is.null(input$clock)) number else either(hours_of(text), number)
  }

  read_dates <- function(text, input) {
    clock <- "^(.*?)(?:[T :]|, )(\\d\\d?:\\d\\d(?::[0-9.]+)? ?(?:[ap]m)?) ?(?:Z|UTC|([+-])(\\d\\d):?(\\d*))?$"
    day <- sub("^(Q\\d)[- ](\\d{4})$", "\\2\\1", either(part(text, clock, 1), text))
    zone <- either(as_number(part(text, clock, 4)), 0) + either(as_number(part(text, clock, 5)), 0) / 60
    hours <- either(hours_of(trimws(part(text, clock, 2))), 0) - ifelse(part(text, clock, 3) %in% "-", -zone, zone)
    # Each form gives its pattern and the places of the year, month and day in it; 0 is the first of the month.
    form <- function(pattern, y, m, d, step = 1) {
      year <- as_number(part(day, pattern, y))
      name <- part(day, pattern, m)
      month <- either(step * (as_number(name) - 1) + 1, pmatch(tolower(name), tolower(month.name), duplicates.ok = TRUE))
      year <- year + ifelse(year < 30, 2000, ifelse(year < 100, 1900, 0))
      as.numeric(as.Date(paste(year, month, if (d) part(day, pattern, d) else 1), "%Y %m %d"))
    }
    slashed <- "^(\\d\\d?)[-/](\\d\\d?)[-/](\\d{4}|\\d\\d)$"
    dmy <- form(slashed, 3, 2, 1)
    mdy <- form(slashed, 3, 1, 2)
    ordered <- if (identical(input$dateOrder, "mdy")) by_evidence(mdy, dmy) else by_evidence(dmy, mdy)
    if (is.null(input$dateOrder) && sum(is.na(dmy)) == sum(is.na(mdy))) ordered[which(dmy != mdy)] <- NA
    days <- Reduce(either, list(ordered, form("^(\\d{4})[-/.](\\d\\d?)[-/.](\\d\\d?)$", 1, 2, 3),
      form("^(\\d\\d?)[.](\\d\\d?)[.](\\d{4}|\\d\\d)$", 3, 2, 1), form("^(\\d\\d?)[- ]?([a-z]{3,9})[- ]?(\\d{4}|\\d\\d)$", 3, 2, 1),
      form("^([a-z]{3,9})[.]? (\\d\\d?),? (\\d{4})$", 3, 1, 2), form("^([12]\\d{3})[-/M](\\d\\d)$", 1, 2, 0),
      form("^(\\d\\d?)[-/]([12]\\d{3})$", 2, 1, 0), form("^([a-z]{3,9})[- ']?(\\d{4}|\\d\\d)$", 2, 1, 0),
      form("^([12]\\d{3})[- ]?Q([1-4])$", 1, 2, 0, 3)))
    (days * 86400000 + round(hours * 3600000)) / 86400000
  }

  read_levels <- function(text, input) {
    texts <- c(input$levels, vapply(input$aliases, `[`, "", 1))
    codes <- match(c(input$levels, vapply(input$aliases, `[`, "", 2)), input$levels)
    key_of <- function(text) {
      number <- ifelse(nchar(text) > 15, NA, as_number(sub("^(\\d+),(\\d+)$", "\\1.\\2", text)))
      ifelse(!is.na(number), sprintf("%.15g", number), ifelse(grepl("\\p{L}{3}|^no$", text, TRUE, TRUE), gsub("\\s+", " ", tolower(text)), text))
    }
    keys <- key_of(texts)
    keys[keys %in% keys[codes != codes[match(keys, keys)]]] <- NA
    codes[either(match(text, texts), match(key_of(text), keys, incomparables = NA))] - 1
  }

  read_input <- function(input, newdata) {
    found <- intersect(c(input$name, make.names(input$name)), names(newdata))
    if (!length(found)) {
      if (!input$optional) warning(sprintf("column '%s' is absent; it is taken as missing", input$name), call. = FALSE)
      return(rep(NA_real_, nrow(newdata)))
    }
    raw <- newdata[[found[1]]]
    is_code <- function(number) Reduce(`|`, lapply(input$missing, function(range) !is.na(number) & number >= range[1] & number <= range[2]), logical(length(number)))
    if (input$kind == "numeric" && inherits(raw, "difftime")) raw <- as.numeric(raw, units = if (is.null(input$clock)) units(raw) else "hours")
    if (input$kind == "numeric" && is.numeric(raw)) return(replace(as.numeric(raw), is_code(as.numeric(raw)), NA))
    if (input$kind == "date" && inherits(raw, c("Date", "POSIXt"))) return(as.numeric(as.POSIXct(raw)) / 86400)
    text <- trimws(as.character(raw))
    absent <- is.na(text) | text %in% c("", model$missingCodes) | (is_code(as_number(text)) & !grepl("^0\\d", text))
    if (input$kind == "categorical") {
      code <- read_levels(text, input)
      unseen <- is.na(code) & !absent
      if (any(unseen)) warning(sprintf("'%s' has the unseen level '%s'; it goes right", input$name, text[unseen][1]), call. = FALSE)
      return(ifelse(unseen, -1, code))
    }
    if (model$lenient) absent <- absent | grepl("^(none|na|n/a|n[.]a[.]|nan|null|-+|\u2013|\u2014|#.*[!?])$", text, TRUE)
    number <- if (input$kind == "date") read_dates(text, input) else read_numbers(text, input)
    bad <- which(is.na(number) & !absent)
    if (length(bad)) stop(sprintf("row %d: '%s' in column '%s' is not plainly %s", bad[1], text[bad[1]], input$name, input$kind), call. = FALSE)
    ifelse(absent | (input$kind == "numeric" & is_code(number)), NA_real_, number)
  }

  encode <- function(newdata) {
    x <- matrix(as.numeric(unlist(lapply(model$inputs, read_input, newdata))), nrow(newdata), length(model$inputs))
    for (derived in model$derived) {
      value <- if (derived$kind == "sum") Reduce(`+`, lapply(derived$terms, function(term) term$weight * x[, term$variable + 1]))
        else Reduce(`*`, lapply(derived$factors, function(factor) x[, factor$variable + 1]^factor$power))
      x <- cbind(x, ifelse(is.finite(value), value, NA))
    }
    x
  }

  route <- function(tree, x) {
    leaf <- node <- numeric(nrow(x))
    descend <- function(at, id, rows) {
      code <- tree$codes[at]
      if (code < 0) {
        leaf[rows] <<- -code
        node[rows] <<- id
      } else if (length(rows)) {
        value <- x[rows, model$splits$variable[code + 1] + 1]
        cut <- model$splits$cut[[code + 1]]
        left <- if (model$splits$byLevel[code + 1]) value %in% cut else if (is.null(cut)) !is.na(value) else value <= cut
        left[is.na(value)] <- model$splits$missingLeft[code + 1] == 1
        descend(at + 1, 2 * id, rows[left])
        descend(tree$right[at], 2 * id + 1, rows[!left])
      }
    }
    descend(1, 1, seq_len(nrow(x)))
    list(leaf = leaf, node = node)
  }

  line_at <- function(line, x) {
    if (is.numeric(line)) return(rep(line, nrow(x)))
    total <- rep(line$intercept, nrow(x))
    for (term in line$terms) {
      value <- x[, term$variable + 1]
      if (!is.null(term$range)) value <- pmin(pmax(value, term$range[1]), term$range[2])
      part <- if (!is.null(term$power)) (value - term$center)^term$power else if (is.null(term$level)) is.na(value) else value == term$level
      total <- total + ifelse(is.na(part), 0, term$coefficient * part)
    }
    if (!is.null(line$limits)) total <- pmin(pmax(total, line$limits[1]), line$limits[2])
    if (is.null(line$incomplete)) return(total)
    lacking <- rowSums(is.na(x[, line$incomplete$variables + 1, drop = FALSE])) > 0
    ifelse(lacking, line_at(line$incomplete$line, x), total)
  }

  shares_at <- function(leaf, x) {
    pairs <- matrix(if (is.list(leaf)) leaf$shares else leaf, 2)
    usual <- replace(numeric(length(model$classes)), pairs[1, ] + 1, pairs[2, ])
    if (!is.list(leaf)) return(rep(usual, each = nrow(x)))
    kernel <- leaf$rule$kind == "kernel"
    scale <- if (kernel) do.call(rbind, leaf$rule$bandwidths)[leaf$classes + 1, , drop = FALSE] else t(leaf$rule$scale)
    exact <- vapply(leaf$variables + 1, function(v) v <= length(model$inputs) && model$inputs[[v]]$kind == "categorical", NA)
    t(apply(x[, leaf$variables + 1, drop = FALSE], 1, function(at) {
      if (anyNA(at)) return(usual)
      gaps <- Map(`-`, at, leaf$points)
      axes <- c(gaps[!exact], list(0 * leaf$weights, 0))
      u <- axes[[1]] / scale[, 1]
      v <- axes[[2]] / scale[, 2]
      distance <- (u * u - 2 * scale[, 3] * u * v + v * v) / (1 - scale[, 3]^2)
      for (gap in gaps[exact]) distance[gap != 0] <- Inf
      if (!any(is.finite(distance))) return(usual)
      near <- sort(rep(distance, if (kernel) 1 else leaf$rule$counts))
      near <- near[is.finite(near)]
      mass <- leaf$weights * if (kernel) exp((near[1] - distance) / 2) / (scale[, 1] * scale[, 2] * sqrt(1 - scale[, 3]^2))
        else distance <= near[min(leaf$rule$k, length(near))] * (1 + 1e-9)
      own <- vapply(seq_along(usual) - 1, function(label) sum(mass[leaf$classes == label]), 0) / sum(mass)
      own + sum(leaf$shrinkage) * (usual - own)
    }))
  }

  # The mean over the trees of what `read` makes of each row's leaf.
  average <- function(routes, x, width, read) {
    total <- matrix(0, nrow(x), width)
    for (route in routes) for (rows in split(seq_len(nrow(x)), route$leaf)) {
      total[rows, ] <- total[rows, ] + as.vector(read(model$leaves[[route$leaf[rows[1]]]], x[rows, , drop = FALSE]))
    }
    total / length(routes)
  }

  columns <- function(prefix, names, values) setNames(lapply(seq_along(names), function(k) values[, k]), paste0(prefix, names)[seq_along(names)])

  from_line <- function(linear, x, times) switch(model$family,
    poisson = list(prediction = exp(linear + if (is.null(model$offset)) 0 else x[, model$offset + 1]), rate = exp(linear)),
    survival = {
      if (is.null(times)) times <- model$times
      hazard <- c(0, model$baseline$cumulativeHazard)
      events <- model$baseline$times
      median <- approx(hazard, c(0, events), log(2) / exp(linear), ties = "ordered")$y
      c(list(prediction = exp(linear), relativeRisk = exp(linear), medianSurvival = median),
        columns("survival.", times, exp(-outer(exp(linear), hazard[findInterval(times, events) + 1]))))
    },
    list(prediction = linear))

  from_lines <- function(routes, x, times) {
    own <- from_line(average(routes, x, 1, line_at)[, 1], x, times)
    if (is.null(model$treatment)) return(own)
    arm <- model$treatment + 1
    arms <- model$inputs[[arm]]$levels
    result <- lapply(own, replace, is.na(x[, arm]) | x[, arm] < 0, NA)
    linear <- NULL
    for (k in seq_along(arms)) {
      x[, arm] <- k - 1
      linear <- cbind(linear, average(routes, x, 1, line_at))
      each <- from_line(linear[, k], x, times)
      result <- c(result, setNames(each, paste0("arms.", arms[k], ".", names(each))))
    }
    c(result, columns("effects.", arms[-1], linear[, -1, drop = FALSE] - linear[, 1]))
  }

  function(newdata, times = NULL) {
    x <- encode(as.data.frame(newdata, optional = TRUE))
    routes <- lapply(model$trees, route, x)
    repeated <- function(values, x) rep(values, each = nrow(x))
    result <- switch(model$family,
      classification = , propensity = {
        shares <- average(routes, x, length(model$classes), shares_at)
        cost <- if (is.null(model$costs)) 1 - shares else shares %*% t(do.call(rbind, model$costs))
        cheapest <- apply(cost, 1, function(own) which(own * (1 - 1e-12) <= min(own))[1])
        c(list(prediction = model$classes[cheapest]), columns("probabilities.", model$classes, shares))
      },
      quantile = {
        values <- average(routes, x, length(model$quantiles), function(leaf, x) unlist(lapply(leaf, line_at, x)))
        values <- matrix(apply(values, 1, function(own) sort(own)[rank(model$quantiles)]), nrow(x), byrow = TRUE)
        c(list(prediction = values[, 1]), columns("quantiles.", model$quantiles, values))
      },
      multiresponse = columns("prediction.", model$responses, average(routes, x, length(model$responses), repeated)),
      longitudinal = {
        if (is.null(times)) stop("give the times at which to predict", call. = FALSE)
        curve_at <- function(leaf, x) repeated(if (leaf$end == leaf$start) rep(leaf$values[1], length(times))
          else approx(seq(leaf$start, leaf$end, length.out = length(leaf$values)), leaf$values, times, rule = 2)$y, x)
        columns("prediction.", times, average(routes, x, length(times), curve_at))
      },
      from_lines(routes, x, times))
    if (is.null(model$ensemble)) result$node <- routes[[1]]$node
    data.frame(result, check.names = FALSE, stringsAsFactors = FALSE)
  }
})
