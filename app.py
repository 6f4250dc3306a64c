"""The dashboard's entry point: streamlit run app.py"""

from cogtwr.dashboard.shell import main

main()
