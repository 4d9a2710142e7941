"""The commands and environments that a formula may use.

Each is known to pdfLaTeX with the packages of report.tex, to MathJax and to latex2mathml, or is
rewritten into some that are. A command that is not listed here never reaches any of them.
"""


def _commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


# These need no braces as a subscript or an argument.
LETTERS = _commands("""
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega varepsilon varkappa varphi varpi varrho varsigma vartheta Gamma Delta
    Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell infty nabla partial
""")
# In a display, the limits of these stand above and below.
LARGE_OPERATORS = _commands("""
    sum prod coprod bigcap bigcup bigodot bigoplus bigotimes bigsqcup biguplus bigvee bigwedge
""")
FUNCTIONS_WITH_LIMITS = _commands("det gcd inf lim liminf limsup max min Pr sup")
INTEGRALS = _commands("int iint iiint iiiint oint")
FUNCTIONS = FUNCTIONS_WITH_LIMITS | _commands("""
    arccos arcsin arctan cos cosh cot coth csc deg dim exp hom ker lg ln log sec sin sinh tan tanh
""")
# What may follow \left or \big.
DELIMITERS = {*"()[]|/.", r"\{", r"\}", r"\|"} | _commands("""
    langle rangle lbrace rbrace lbrack rbrack lceil rceil lfloor rfloor lvert rvert lVert rVert vert
    Vert backslash uparrow downarrow updownarrow Uparrow Downarrow Updownarrow
""")
SIZES = _commands("""
    left middle right big bigl bigm bigr Big Bigl Bigm Bigr bigg biggl biggm biggr Bigg Biggl Biggm
    Biggr
""")
SPACES = {"~", "\\ "} | _commands(", : ; quad qquad")
# These print nothing.
INVISIBLE = _commands("! displaystyle textstyle scriptstyle scriptscriptstyle")
_OTHER_SYMBOLS = _commands("""
    aleph amalg angle approx approxeq ast asymp backepsilon backprime backsim backsimeq barwedge
    Bbbk because beth between bigcirc bigstar bigtriangledown bigtriangleup blacklozenge blacksquare
    blacktriangle blacktriangledown blacktriangleleft blacktriangleright bot bowtie Box boxdot
    boxminus boxplus boxtimes bullet Bumpeq bumpeq Cap cap cdot cdotp cdots centerdot checkmark circ
    circeq circlearrowleft circlearrowright circledast circledcirc circleddash circledS clubsuit
    colon coloneqq complement cong Cup cup curlyeqprec curlyeqsucc curlyvee curlywedge
    curvearrowleft curvearrowright dagger daleth dashleftarrow dashrightarrow dashv ddagger ddots
    diagdown diagup Diamond diamond diamondsuit digamma div divideontimes Doteq doteq doteqdot
    dotplus dots dotsb dotsc dotsi dotsm dotso doublebarwedge downdownarrows downharpoonleft
    downharpoonright emptyset eqcirc eqqcolon eqsim eqslantgtr eqslantless equiv eth exists
    fallingdotseq Finv flat forall frown Game ge geq geqq geqslant gets gg ggg gggtr gimel gnapprox
    gneq gneqq gnsim gtrapprox gtrdot gtreqless gtreqqless gtrless gtrsim gvertneqq hbar heartsuit
    hookleftarrow hookrightarrow hslash iff Im imath impliedby implies in intercal jmath Join land
    ldotp ldots le leadsto Leftarrow leftarrow leftarrowtail leftharpoondown leftharpoonup
    leftleftarrows Leftrightarrow leftrightarrow leftrightarrows leftrightharpoons
    leftrightsquigarrow leftthreetimes leq leqq leqslant lessapprox lessdot lesseqgtr lesseqqgtr
    lessgtr lesssim lhd ll llcorner Lleftarrow lll llless lnapprox lneq lneqq lnot lnsim
    Longleftarrow longleftarrow Longleftrightarrow longleftrightarrow longmapsto Longrightarrow
    longrightarrow looparrowleft looparrowright lor lozenge lrcorner Lsh ltimes lvertneqq mapsto
    measuredangle mho mid models mp multimap natural ncong ne nearrow neg neq nexists ngeq ngeqq
    ngeqslant ngtr ni nLeftarrow nleftarrow nLeftrightarrow nleftrightarrow nleq nleqslant nless
    nmid notin nparallel nprec npreceq nRightarrow nrightarrow nshortmid nshortparallel nsim
    nsubseteq nsubseteqq nsucc nsucceq nsupseteq ntriangleleft ntrianglelefteq ntriangleright
    ntrianglerighteq nVDash nVdash nvDash nvdash nwarrow odot ominus oplus oslash otimes owns
    parallel perp pitchfork pm prec precapprox preccurlyeq preceq precnapprox precneqq precnsim
    precsim prime propto Re restriction rhd Rightarrow rightarrow rightarrowtail rightharpoondown
    rightharpoonup rightleftarrows rightleftharpoons rightrightarrows rightsquigarrow
    rightthreetimes risingdotseq Rrightarrow Rsh rtimes S searrow setminus sharp shortmid sim simeq
    smallfrown smallsetminus smallsmile smile spadesuit sphericalangle sqcap sqcup sqsubset
    sqsubseteq sqsupset sqsupseteq square star Subset subset subseteq subseteqq subsetneq subsetneqq
    succ succapprox succcurlyeq succeq succnapprox succneqq succnsim succsim Supset supset supseteq
    supseteqq supsetneq supsetneqq surd swarrow therefore thickapprox thicksim times to top triangle
    triangledown triangleleft trianglelefteq triangleq triangleright trianglerighteq
    twoheadleftarrow twoheadrightarrow ulcorner unlhd unrhd upharpoonleft upharpoonright uplus
    upuparrows urcorner varDelta varGamma varLambda varnothing varOmega varPhi varPi varpropto
    varPsi varSigma varsubsetneq varsubsetneqq varsupsetneq varsupsetneqq varTheta vartriangle
    vartriangleleft vartriangleright varUpsilon varXi Vdash vDash vdash vdots vee veebar Vvdash
    wedge wp wr
""")
# All the commands that take no argument.
SYMBOLS = frozenset().union(
    LETTERS,
    LARGE_OPERATORS,
    INTEGRALS,
    FUNCTIONS,
    DELIMITERS,
    SPACES,
    INVISIBLE,
    _OTHER_SYMBOLS,
    _commands("% # & _ $ bmod"),
)

# Each alphabet, with MathML's name for it.
ALPHABETS = {
    r"\mathrm": "normal",
    r"\mathit": "italic",
    r"\mathbf": "bold",
    r"\boldsymbol": "bold-italic",
    r"\mathbb": "double-struck",
    r"\mathcal": "script",
    r"\mathscr": "script",
    r"\mathfrak": "fraktur",
    r"\mathsf": "sans-serif",
    r"\mathtt": "monospace",
}
# Each accent, with Unicode's combining character for it.
ACCENTS = {
    r"\grave": "\u0300",
    r"\acute": "\u0301",
    r"\hat": "\u0302",
    r"\widehat": "\u0302",
    r"\tilde": "\u0303",
    r"\widetilde": "\u0303",
    r"\bar": "\u0304",
    r"\overline": "\u0305",
    r"\breve": "\u0306",
    r"\dot": "\u0307",
    r"\ddot": "\u0308",
    r"\mathring": "\u030a",
    r"\check": "\u030c",
    r"\underline": "\u0332",
    r"\overleftarrow": "\u20d6",
    r"\vec": "\u20d7",
    r"\overrightarrow": "\u20d7",
    r"\dddot": "\u20db",
    r"\overleftrightarrow": "\u20e1",
}
FRACTIONS = _commands("frac dfrac tfrac cfrac")
BINOMIALS = _commands("binom dbinom tbinom")
# Each arrow that stretches under its argument, with the arrow that does not.
LONG_ARROWS = {
    r"\xrightarrow": r"\rightarrow",
    r"\xleftarrow": r"\leftarrow",
    r"\xleftrightarrow": r"\leftrightarrow",
    r"\xRightarrow": r"\Rightarrow",
    r"\xLeftarrow": r"\Leftarrow",
    r"\xLeftrightarrow": r"\Leftrightarrow",
    r"\xmapsto": r"\mapsto",
    r"\xhookrightarrow": r"\hookrightarrow",
    r"\xrightharpoonup": r"\rightharpoonup",
}
# The commands that make an operator, which \limits may follow.
OPERATOR_MAKERS = _commands("operatorname operatorname* mathop")
PHANTOMS = _commands("phantom hphantom vphantom")
# These change only the space round their argument, or draw a line round it.
WRAPPERS = _commands("""
    mathbin mathrel mathord mathopen mathclose mathpunct boxed overbrace underbrace
""")
ONE_ARGUMENT = frozenset().union(
    ALPHABETS, ACCENTS, LONG_ARROWS, OPERATOR_MAKERS, PHANTOMS, WRAPPERS, _commands("sqrt pmod")
)
TWO_ARGUMENTS = FRACTIONS | BINOMIALS | _commands("overset underset")
# The commands whose argument is words.
TEXTS = _commands("""
    text mbox hbox textrm textnormal textup textbf textit textsl textsf texttt textsc emph
""")
# The commands that a length follows, and those that have it as their argument.
SKIPS = _commands("kern mkern hskip mskip")
SKIPS_WITH_BRACES = _commands("hspace hspace* mspace")

# Commands of other packages, and old ones, with what stands for each.
SYNONYMS = {
    r"\bm": r"\boldsymbol",
    r"\pmb": r"\boldsymbol",
    r"\Bbb": r"\mathbb",
    r"\frak": r"\mathfrak",
    r"\bold": r"\mathbf",
    r"\mathbbm": r"\mathbb",
    r"\mathds": r"\mathbb",
    r"\nicefrac": r"\tfrac",
    r"\sfrac": r"\tfrac",
    r"\stackrel": r"\overset",
    r"\arg": r"\operatorname{arg}",
    r"\mod": r"\quad\bmod",
    r"\varlimsup": r"\limsup",
    r"\varliminf": r"\liminf",
    r"\injlim": r"\operatorname*{inj\,lim}",
    r"\varinjlim": r"\operatorname*{inj\,lim}",
    r"\projlim": r"\operatorname*{proj\,lim}",
    r"\varprojlim": r"\operatorname*{proj\,lim}",
    r"\intop": r"\int",
    r"\smallint": r"\int",
    r"\ointop": r"\oint",
    r"\idotsint": r"\int\cdots\int",
    r"\doublecap": r"\Cap",
    r"\doublecup": r"\Cup",
    r"\dasharrow": r"\dashrightarrow",
    r"\eqno": r"\qquad",
    r"\coloneq": r"\coloneqq",
    r"\colonequals": r"\coloneqq",
    r"\vcentcolon": ":",
    r"\llbracket": r"[\![",
    r"\rrbracket": r"]\!]",
    r"\lt": "<",
    r"\gt": ">",
    r"\dag": r"\dagger",
    r"\ddag": r"\ddagger",
    r"\>": r"\:",
    r"\thinspace": r"\,",
    r"\medspace": r"\:",
    r"\thickspace": r"\;",
    r"\enspace": r"\;",
    r"\negthinspace": r"\!",
    r"\cr": "\\\\",
}
# Characters that are spelt otherwise after \left or \big.
DELIMITER_SYNONYMS = {
    "<": r"\langle",
    ">": r"\rangle",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "‖": r"\|",
}
# The old switches, which act on the rest of their group.
FONT_SWITCHES = {
    r"\rm": r"\mathrm",
    r"\it": r"\mathit",
    r"\bf": r"\mathbf",
    r"\sf": r"\mathsf",
    r"\tt": r"\mathtt",
    r"\cal": r"\mathcal",
}
# The old fractions, which stand between their arguments.
INFIXES = {r"\over": r"\frac", r"\choose": r"\binom"}
# These fine-tune a page's layout, and are left out. An argument of theirs is kept.
IGNORED = _commands("""
    nonumber notag qedhere allowbreak nobreak displaybreak mathstrut strut smash mathclap mathllap
    mathrlap mathnormal ensuremath shoveleft shoveright / hfill relax small lefteqn llap rlap
""")
# These are left out with their first argument. The reports have no colours in formulas.
IGNORED_WITH_ARGUMENT = _commands("label color textcolor")

# Each matrix, with its brackets.
MATRICES = {
    "matrix": (".", "."),
    "smallmatrix": (".", "."),
    "pmatrix": ("(", ")"),
    "bmatrix": ("[", "]"),
    "Bmatrix": (r"\{", r"\}"),
    "vmatrix": ("|", "|"),
    "Vmatrix": (r"\|", r"\|"),
    "cases": (r"\{", "."),
    "dcases": (r"\{", "."),
    "rcases": (".", r"\}"),
}
# report.tex lets a matrix have this many.
MOST_COLUMNS = 100
# The environments that hold the lines of a display. Each may have a star.
DISPLAYS = {
    *("equation", "displaymath", "gather", "gathered", "multline", "multlined", "split"),
    *("align", "aligned", "alignat", "alignedat", "flalign", "eqnarray"),
}
ENVIRONMENTS = {*MATRICES, *DISPLAYS, "array", "subarray"}
