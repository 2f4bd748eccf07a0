title: hetcaching
author: The hetcaching contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, dist, "**/.ipynb_checkpoints"]

# The cell that calls ipywidgets.interact is tagged skip-execution, because nbclient now and then hangs
# on a widget that captures output. The tests still run that cell.
execute:
  execute_notebooks: force
  stderr_output: error
  timeout: 600

parse:
  myst_enable_extensions: [colon_fence, dollarmath, html_image]

sphinx:
  local_extensions:
    tools.extension: .
  config:
    # Jupyter Book's own list, less what we do not use. sphinx_thebe raises a script error.
    extensions:
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_book_theme
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - tools.extension
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [explorer.js, moved.js]
    html_context: {default_mode: auto}
    html_favicon: book/_static/icon.svg
    html_show_search_summary: false  # summaries are fetched, which file:// forbids
    html_domain_indices: false
    html_use_index: false
    language: en
    mathjax_path: mathjax/tex-svg.js
    mathjax3_config:
      options: {enableMenu: false}  # the menu loads files that are not shipped
      svg: {displayAlign: left, displayIndent: 1em}  # centring wastes a phone's width
    moved_anchors:  # by old page: an anchor, and its new page, its new #name, or both
      book/citing:
        this-build: "#this-version"
      book/convexity:
        one-tier: "#problem-1-and-lemma-1-one-tier-is-convex"
        three-numerical-checks: "#a-proof-by-computer"
        all-tiers-at-once: "#both-tiers-at-once-a-map"
        what-a-numerical-check-proves: "#a-counterexample-enclosed"
      book/interference:
        from-0-db-up-store-the-most-popular: "#on-one-channel-from-0-db-up"
      book/joint:
        figure-loss-ppp: book/advice
        figure-loss-m: book/advice
        what-each-scenario-loses: book/advice
        is-most-popular-in-the-macro-tier-good-enough: book/advice
      book/kkt:
        the-lagrangian: "#the-lagrangian-and-the-conditions"
        the-theorem-as-a-program: "#theorem-1-the-optimal-placement"
      book/learning:
        equation-P6: "#equation-L1"
      book/m-or-none:
        small-stations-under-an-optimal-macro-tier: "#figure-5"
        small-stations-under-a-most-popular-macro-tier: "#figure-6"
        what-it-is-worth: "#figure-7"
      book/model:
        from-shares-to-a-cache: "#figure-1-from-shares-to-a-cache"
      book/poisson:
        small-stations-under-an-optimal-macro-tier: "#figure-2"
        small-stations-under-a-most-popular-macro-tier: "#figure-3"
        what-it-is-worth: "#figure-4"
      book/stations:
        caches-that-fill-themselves: book/learning#the-usual-rival-lru
        figure-policies: book/learning
        figure-drift: book/learning
        equation-P6: book/learning#equation-L1
        all-policies-on-one-map: book/learning
        when-popularity-drifts: book/learning
        when-to-draw-at-random: book/learning
      book/your-network:
        the-stations: "#your-own-network"
    myst_heading_anchors: 3
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    toc_object_entries: false
